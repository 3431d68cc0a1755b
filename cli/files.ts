import { accessSync, chmodSync, constants, existsSync, readFileSync } from "node:fs";
import { realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { replaceFile } from "../src/base/drafts.js";
import { makeFolder } from "../src/base/paths.js";
import { CellflowError } from "../src/base/errors.js";
import { decodeText } from "../src/compiler/files.js";

/** Reads UTF-8, or UTF-16 with a byte-order mark, as Windows saves it. Other bytes are refused, not guessed at. */
export function readTextFile(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) throw new CellflowError(`There is no file ${path}.`);
  if (found.isDirectory()) throw new CellflowError(`${path} is a folder, not a file.`);
  const text = decodeText(readFileSync(path));
  if (text !== undefined && !text.includes("\0")) return text;
  throw new CellflowError(`${path} is not UTF-8 text. Save it as UTF-8.`);
}

/** Makes the file's folder. Called before long work too, so that the work is not lost to a wrong path. */
export function prepareToWrite(path: string): void {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new CellflowError(`${path} is a folder. Give the name of a file.`);
  }
  makeFolder(dirname(path));
  accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
}

/** The file is either as it was or complete. It keeps its permissions, and a link to it stays a link. */
export function writeAtomically(path: string, text: string | Uint8Array): void {
  prepareToWrite(path);
  const existing = statSync(path, { throwIfNoEntry: false });
  // A device or a pipe, such as /dev/stdout, must not be replaced by a file.
  if (existing && !existing.isFile()) return writeFileSync(path, text);
  const target = existing ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, text, { flush: true });
    if (existing) chmodSync(draft, existing.mode);
    replaceFile(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}
