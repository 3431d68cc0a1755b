// Finding and reading source files.
import { readFileSync, realpathSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { CellflowError } from "../base/errors.js";
import { statOf } from "../base/paths.js";

const ENDINGS = ["", ".ts", ".mts", ".js", ".mjs", ".cjs", ".json", "/index.ts", "/index.js"];

const encodingOf = (bytes: Buffer) =>
  ({ fffe: "utf-16le", feff: "utf-16be" })[bytes.toString("hex", 0, 2)] ?? "utf-8";

/** Decodes UTF-8, or UTF-16 with a byte-order mark. Undefined for other bytes. */
export function decodeText(bytes: Buffer): string | undefined {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

export function readSource(path: string): string {
  const bytes = readFileSync(path);
  const text = decodeText(bytes);
  if (text !== undefined) return text;
  throw new CellflowError(`${path} is not valid ${encodingOf(bytes).toUpperCase()} text. Save it as UTF-8.`);
}

export const isLocal = (specifier: string): boolean =>
  /^\.\.?([\\/]|$)|^file:/.test(specifier) || isAbsolute(specifier);

/** The name of the notebook's module that a specifier such as "./prices.js" may stand for. */
export const moduleNameIn = (specifier: string): string | undefined =>
  /^\.\/([^/]+?)(\.[jt]s)?$/.exec(specifier)?.[1];

export function findFile(specifier: string, directory: string): string | undefined {
  const base = specifier.startsWith("file:") ? fileURLToPath(specifier) : resolve(directory, specifier);
  const candidates = [base, base.replace(/\.(m?)js$/, ".$1ts"), ...ENDINGS.map((ending) => base + ending)];
  const found = candidates.find((path) => statOf(path)?.isFile());
  return found && realpathSync(found);
}
