// The last line of an exported file, which tells that cellflow wrote it and that nobody has edited it since.
import ts from "typescript";
import { sha256 } from "../../src/base/hash.js";
import { TREE_LINE } from "../../src/index-map/comments.js";
import { parseLoosely } from "../../src/compiler/parse.js";

const STAMP = /^\/\/ Exported by cellflow( with its folder)?; checksum (\w+)[ \t\r]*$\n?/m;

/** Of its tokens and its comments' words: spacing, quotes, line endings and a new map are no edits. */
function checksumOf(text: string): string {
  const file = parseLoosely(text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n"));
  const words: string[] = [];
  const visit = (node: ts.Node): void => {
    const children = node.getChildren().filter((child) => !ts.isJSDoc(child));
    if (children.length > 0) return children.forEach(visit);
    const comments = file.text.slice(node.pos, node.getStart()).split("\n");
    for (const line of comments.map((each) => each.replace(/^\s*(\/\*\*|\*(?!\/)) ?|\*\/\s*$/g, "")))
      if (!TREE_LINE.test(line)) words.push(...(line.match(/\S+/g) ?? []));
    const token = ts.isStringLiteral(node) ? JSON.stringify(node.text) : node.getText();
    if (/^[)\]}]$/.test(token) && words.at(-1) === ",") words.pop();
    if (token !== ";" && token !== "") words.push(token);
  };
  visit(file);
  return sha256(words.join(" ")).slice(0, 12);
}

export function stamped(text: string, isOfFolder: boolean): string {
  return `${text}\n// Exported by cellflow${isOfFolder ? " with its folder" : ""}; checksum ${checksumOf(text)}\n`;
}

export const withoutStamp = (text: string): string => text.replace(STAMP, "");

export const isOfFolder = (text: string): boolean => STAMP.exec(text)?.[1] !== undefined;

export function authorOf(text: string): "cellflow" | "edited" | "other" {
  const checksum = STAMP.exec(text)?.[2];
  if (checksum === undefined) return "other";
  return checksum === checksumOf(withoutStamp(text)) ? "cellflow" : "edited";
}
