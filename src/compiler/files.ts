// Finding and reading source files.
import { readFileSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { CellflowError } from "../base/errors.js";

const ENDINGS = ["", ".ts", ".mts", ".js", ".mjs", ".cjs", ".json", "/index.ts", "/index.js"];

/** Reads UTF-8, or UTF-16 with a byte-order mark. */
export function readSource(path: string): string {
  const bytes = readFileSync(path);
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe
      ? "utf-16le"
      : bytes[0] === 0xfe && bytes[1] === 0xff
        ? "utf-16be"
        : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new CellflowError(`${path} is not valid ${encoding.toUpperCase()} text. Save it as UTF-8.`);
  }
}

export const isLocal = (specifier: string): boolean =>
  /^\.\.?([\\/]|$)|^file:/.test(specifier) || isAbsolute(specifier);

export function findFile(specifier: string, directory: string): string | undefined {
  const base = specifier.startsWith("file:") ? fileURLToPath(specifier) : resolve(directory, specifier);
  const candidates = [base, base.replace(/\.(m?)js$/, ".$1ts"), ...ENDINGS.map((ending) => base + ending)];
  const isFile = (path: string) => {
    try {
      return statSync(path).isFile();
    } catch {
      return false;
    }
  };
  const found = candidates.find(isFile);
  return found && realpathSync(found);
}
