import { blankSourceFile } from "ts-blank-space";
import type ts from "typescript";

/** Replaces types with spaces, which keeps every position, and lists the syntax that cannot be erased. */
export function eraseTypes(file: ts.SourceFile): { text: string; unerased: ts.Node[] } {
  const unerased: ts.Node[] = [];
  return { text: blankSourceFile(file, (node) => unerased.push(node as ts.Node)), unerased };
}
