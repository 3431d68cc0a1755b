// Completion and hover.
import ts from "typescript";
import type { Description, Suggestions } from "../protocol.js";
import { withoutPaths } from "./check.js";
import type { Project } from "./project.js";

const NAME = /^[\p{ID_Start}$_#][\p{ID_Continue}$]*$/u;

/** TypeScript's kinds, as the words that front ends have icons for. */
const KINDS: Readonly<Record<string, string>> = {
  method: "function",
  "local function": "function",
  getter: "property",
  setter: "property",
  const: "variable",
  let: "variable",
  var: "variable",
  "local var": "variable",
  alias: "variable",
  "local class": "class",
  "external module name": "module",
  script: "path",
  directory: "path",
};

function tokenAt(file: ts.SourceFile, position: number): ts.Node {
  let node: ts.Node = file;
  for (
    let inner;
    (inner = ts.forEachChild(
      node,
      (child): ts.Node | false => child.pos < position && position <= child.end && child,
    ));
  )
    node = inner;
  return node;
}

function placeAt(project: Project, path: string, position: number): "string" | "comment" | undefined {
  if (project.service.getSpanOfEnclosingComment(path, position, false)) return "comment";
  const token = tokenAt(project.service.getProgram()!.getSourceFile(path)!, position);
  const isInside =
    ts.isStringLiteralLike(token) &&
    position > token.getStart() &&
    (position < token.end || token.isUnterminated);
  return isInside ? "string" : undefined;
}

export function complete(project: Project, id: number, offset: number): Suggestions {
  const [path, translation] = [project.pathOf(id), project.translationOf(id)];
  const position = translation.positionOf(offset);
  const found = project.service.getCompletionsAtPosition(path, position, {});
  const before = translation.source.text.slice(Math.max(0, offset - 200), offset);
  const word = /[\p{ID_Continue}$#]*$/u.exec(before)![0];
  const isAfterDot = /(?<!\.\.)\.\s*$/.test(before.slice(0, before.length - word.length));
  const place =
    placeAt(project, path, position) ?? (found?.isMemberCompletion || isAfterDot ? "member" : "name");
  const typed = place === "string" ? /[^"'`]*$/.exec(before)![0] : word;
  // Of a path, only the last part is completed.
  const prefix = found?.entries.some(({ kind }) => KINDS[kind] === "path")
    ? typed.replace(/.*\//, "")
    : typed;

  const lower = prefix.toLowerCase();
  const matches = (place === "comment" ? [] : (found?.entries ?? []))
    .filter(({ name, kind }) => name.toLowerCase().startsWith(lower) && kind !== ts.ScriptElementKind.warning)
    .filter(({ name }) => (place === "string" ? name !== "" : NAME.test(name) && !name.startsWith("ƒ")))
    .sort((a, b) => (a.sortText < b.sortText ? -1 : Number(a.sortText > b.sortText)))
    .map(({ name, kind }) => ({ text: name, kind: KINDS[kind] ?? kind }));
  return { place, start: offset - prefix.length, matches };
}

/** Of the name at the cursor; failing that, of the call that the cursor is in. */
export function describe(project: Project, id: number, offset: number): Description | undefined {
  const [path, translation] = [project.pathOf(id), project.translationOf(id)];
  const { text } = translation.source;
  const at = [offset, offset - 1].find((each) => /[\p{ID_Continue}$]/u.test(text[each] ?? ""));
  const info =
    at === undefined
      ? undefined
      : project.service.getQuickInfoAtPosition(path, translation.positionOf(at + 1) - 1);
  if (info?.displayParts?.length) return described(info.displayParts, info.documentation, info.tags);

  const help = project.service.getSignatureHelpItems(path, translation.positionOf(offset), undefined);
  const call = help?.items[help.selectedItemIndex];
  if (!call || translation.offsetOf(help.applicableSpan.start - 1) === undefined) return undefined;
  const parameters = call.parameters.flatMap(({ displayParts }, index) => [
    ...(index > 0 ? call.separatorDisplayParts : []),
    ...displayParts,
  ]);
  return described(
    [...call.prefixDisplayParts, ...parameters, ...call.suffixDisplayParts],
    call.documentation,
    call.tags,
  );
}

function described(
  parts: ts.SymbolDisplayPart[],
  documentation?: ts.SymbolDisplayPart[],
  tags: ts.JSDocTagInfo[] = [],
): Description {
  const notes = tags.map(({ name, text }) => `@${name} ${ts.displayPartsToString(text)}`.trim());
  return {
    // That a name from another cell is an import is this service's own affair.
    declaration: withoutPaths(ts.displayPartsToString(parts))
      .replace(/^\(alias\) /gm, "")
      .replace(/\n(import|export) \S+$/, ""),
    documentation: [ts.displayPartsToString(documentation), ...notes].filter(Boolean).join("\n\n"),
  };
}
