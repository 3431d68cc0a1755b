import { relative, sep } from "node:path";
import { findFile, isLocal } from "../../src/script/files.js";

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
