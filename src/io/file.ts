import { closeSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { CellflowError, didYouMean, messageOf } from "../base/errors.js";
import { noteFileRead } from "../tracking/file-reads.js";

export type FilePath = string | URL;

/** One reading of some data, with what the reader has to tell about it. */
export class Input {
  readonly #label: string;
  readonly #notes = new Set<string>();

  constructor(label: string) {
    this.#label = label;
  }

  error(problem: string, cause?: unknown): CellflowError {
    return new CellflowError(`Cannot read ${this.#label}: ${problem}`, cause === undefined ? {} : { cause });
  }

  /** Something that the reader assumed, skipped or turned into null. */
  note(text: string): void {
    this.#notes.add(text);
  }

  warnOfNotes(): void {
    const notes = [...this.#notes];
    if (notes.length === 0) return;
    console.warn(`${this.#label}:${notes.length === 1 ? " " : "\n  "}${notes.join("\n  ")}`);
  }
}

export class InputFile extends Input {
  readonly path: string;

  constructor(given: FilePath) {
    super(typeof given === "string" ? given : absolutePath(given));
    this.path = absolutePath(given);
    noteFileRead(this.path);
  }

  /** Its size. Throws unless it is a file. */
  requireFile(): number {
    const stat = statSync(this.path, { throwIfNoEntry: false });
    if (stat?.isDirectory()) throw this.error("this is a folder. Give the path of a file in it.");
    if (stat) return stat.size;
    const folder = dirname(this.path);
    const advice = statSync(folder, { throwIfNoEntry: false })?.isDirectory()
      ? ` in ${folder}.${didYouMean(basename(this.path), readdirSync(folder))}`
      : `, nor a folder ${folder}.`;
    throw this.error(`there is no such file${advice}`);
  }

  /** The path for polars' scanners, which would take `[`, `*` and `?` in it as a pattern. */
  get pattern(): string {
    return this.path.replace(/[[\]*?]/g, "[$&]");
  }

  head(length: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(length, this.requireFile()));
    let descriptor: number | undefined;
    try {
      descriptor = openSync(this.path, "r");
      return bytes.subarray(0, readSync(descriptor, bytes));
    } catch (error) {
      throw this.error(`${messageOf(error)}.`, error);
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }
}

export function absolutePath(given: FilePath): string {
  const text: unknown = given instanceof URL ? given.href : given;
  if (typeof text !== "string" || text === "") {
    throw new CellflowError(
      `A file's path must be text, and this is ${text === "" ? "empty" : typeof text}.`,
    );
  }
  if (text.startsWith("file:")) return fileURLToPath(text);
  if (/^[a-z][a-z\d+]+:\/\//i.test(text)) {
    throw new CellflowError(`${text} is not a local file. Download it first, and give the path of the copy.`);
  }
  return /^~[\\/]/.test(text) ? join(homedir(), text.slice(2)) : resolve(text);
}

/** A piece of a file, as it appears in a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 59)}…` : text);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
