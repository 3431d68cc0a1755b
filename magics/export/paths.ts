import { isAbsolute, relative, resolve, sep } from "node:path";
import ts from "typescript";
import { statOf } from "../../src/base/paths.js";
import { descendants } from "../../src/compiler/declarations.js";
import { findFile, isLocal } from "../../src/compiler/files.js";
import { parseLoosely } from "../../src/compiler/parse.js";

/** How a file in `directory` names `path` in an import. */
export function specifierFor(path: string, directory: string): string {
  const written = relative(directory, path)
    .replaceAll(sep, "/")
    .replace(/\.([cm]?)ts$/, ".$1js");
  return written.startsWith("../") ? written : `./${written}`;
}

/** The specifier that, from `to`, names what `specifier` names from `from`. */
export function rebased(specifier: string, from: string, to: string): string {
  const path = isLocal(specifier) ? findFile(specifier, from) : undefined;
  return path === undefined ? specifier : specifierFor(path, to);
}

/** The text names a module that is imported or required. */
export function isSpecifier({ parent }: ts.StringLiteralLike): boolean {
  if (ts.isCallExpression(parent)) return /^(import|require)$/.test(parent.expression.getText());
  return (
    ts.isImportDeclaration(parent) || ts.isExportDeclaration(parent) || ts.isImportTypeNode(parent.parent)
  );
}

/** The texts in `code`, imports aside, that are relative paths of files in `directory`. */
export function dataFilesIn(code: string, directory: string): string[] {
  return descendants(parseLoosely(code))
    .filter(ts.isStringLiteralLike)
    .filter((node) => !isSpecifier(node))
    .map(({ text }) => text)
    .filter((text) => !isAbsolute(text) && statOf(resolve(directory, text))?.isFile());
}
