import { blankSourceFile } from "ts-blank-space";
import type ts from "typescript";

/** The text with spaces in place of its types, so that every position stays; and the syntax that is more than a type. */
export function eraseTypes(file: ts.SourceFile): { text: string; unerased: ts.Node[] } {
  const unerased: ts.Node[] = [];
  return { text: blankSourceFile(file, (node) => unerased.push(node as ts.Node)), unerased };
}
