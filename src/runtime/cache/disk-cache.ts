// Format 1: one file per entry, DIRECTORY/v1/<SHA-256 of its key>.entry, which holds
//   "cellflow-cache 1 <header's length, 10 digits> <header's SHA-256>\n", the header as JSON, the encoded value.
// The header has the value's length and SHA-256, so that a damaged value is always detected.
import * as fs from "node:fs";
import { join, resolve } from "node:path";
import { removeDraft, replaceFile, writingDraft } from "../../base/drafts.js";
import { isInside } from "../../base/paths.js";
import { messageOf } from "../../base/errors.js";
import { sha256, uniqueName } from "../../base/hash.js";
import { decodeValue, encodeValue, UnencodableValue } from "../../values/codec.js";
import { LostValue } from "./entry.js";

const FORMAT = 1;
const PREAMBLE = /^cellflow-cache 1 (\d{10}) ([0-9a-f]{64})\n$/;
const PREAMBLE_BYTES = 93;
const OUR_FILE = /^[0-9a-f]{64}\.entry(\.[\w.-]+\.tmp)?$/;
const ABANDONED_AFTER_MS = 60 * 60 * 1000;

export const DEFAULT_CACHE_DIRECTORY = ".cellflow/cache";

export interface StoredFacts {
  readonly version: string;
  readonly milliseconds: number;
  readonly files: readonly (readonly [path: string, stamp: string])[];
}

interface Header extends StoredFacts {
  readonly name: string;
  readonly writtenAt: number;
  readonly bytes: number;
  readonly sha256: string;
}

export interface Stored extends StoredFacts {
  readonly writtenAt: number;
  /** Throws LostValue if the entry proves damaged, or has been replaced. */
  load(): unknown;
}

/** The same code reads other files from another folder, so what was made from files is kept for each folder. */
const localKey = (key: string) => `${key}\nin ${process.cwd()}`;

/** As the result of `path.resolve` does. V8 writes a string in one of these two encodings. */
const namesWorkingFolder = (body: Buffer) =>
  body.includes(process.cwd(), 0, "latin1") || body.includes(Buffer.from(process.cwd(), "utf16le"));

/** Values in a folder that several processes may share. A fault of the disk is a miss and a note, never an error. */
export class DiskCache {
  readonly directory: string;
  private readonly entries: string;
  private readonly unreadable = new Set<string>();
  private hasPrepared = false;
  private hasNotedSkip = false;

  constructor(
    directory = DEFAULT_CACHE_DIRECTORY,
    private readonly note: (message: string) => void = (message) => console.warn(message),
  ) {
    this.directory = resolve(directory);
    this.entries = join(this.directory, `v${FORMAT}`);
  }

  find(key: string): Stored | undefined {
    const local = this.findByName(sha256(localKey(key)));
    if (local) return local;
    const stored = this.findByName(sha256(key));
    // Release 0.1.0 did not store the folder. Its entries are taken unless they look like another folder's.
    const isOurs = (path: string) => isInside(process.cwd(), path);
    return stored?.files.every(([path]) => isOurs(path)) || isOurs(this.directory) ? stored : undefined;
  }

  private findByName(name: string): Stored | undefined {
    if (this.unreadable.has(name) || !fs.existsSync(this.pathOf(name))) return undefined;
    const header = this.read(name, (found) => found);
    if (!header) return undefined;
    const load = () => {
      const loaded = this.read(name, (now, readValue) =>
        now.sha256 === header.sha256 ? { value: readValue() } : undefined,
      );
      if (!loaded) throw new LostValue();
      return loaded.value;
    };
    return { ...header, load };
  }

  /** False if the value is of a kind that cannot be stored, or the disk refuses it. */
  write(key: string, facts: StoredFacts, value: unknown): boolean {
    try {
      const body = encodeValue(value);
      const isLocal = facts.files.length > 0 || namesWorkingFolder(body);
      const name = sha256(isLocal ? localKey(key) : key);
      const draft = `${this.pathOf(name)}.${uniqueName()}.tmp`;
      const fields: Header = {
        ...facts,
        name,
        writtenAt: Date.now(),
        bytes: body.length,
        sha256: sha256(body),
      };
      const header = Buffer.from(JSON.stringify(fields));
      const preamble = `cellflow-cache ${FORMAT} ${String(header.length).padStart(10, "0")} ${sha256(header)}\n`;
      this.prepare();
      writingDraft(draft, () => {
        fs.writeFileSync(draft, Buffer.concat([Buffer.from(preamble), header]));
        fs.appendFileSync(draft, body);
        replaceFile(draft, this.pathOf(name));
      });
      if (!isLocal) fs.rmSync(this.pathOf(sha256(localKey(key))), { force: true });
      this.unreadable.delete(name);
      return true;
    } catch (error) {
      if (error instanceof UnencodableValue) return false;
      this.note(`Could not write to the cache in ${this.directory}: ${messageOf(error)}`);
      return false;
    }
  }

  /** Warns that a node is not stored, for the first such node only. */
  noteSkipped(node: string): void {
    if (this.hasNotedSkip) return;
    this.hasNotedSkip = true;
    this.note(
      `The disk cache leaves out "${node}", and any other node that uses what cannot be compared between processes: a connection, a closure, or the helpers and constants of a file that loadModule did not read.`,
    );
  }

  usage(): { entries: number; bytes: number } {
    const sizes = this.files().map((path) => fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0);
    return { entries: sizes.length, bytes: sizes.reduce((sum, size) => sum + size, 0) };
  }

  /** Removes the cache's own files and nothing else, since the folder may be one of the user's. */
  clear(): void {
    for (const path of this.files()) fs.rmSync(path, { force: true });
  }

  private pathOf(name: string): string {
    return join(this.entries, `${name}.entry`);
  }

  private files(): string[] {
    const names = fs.existsSync(this.entries) ? fs.readdirSync(this.entries) : [];
    return names.filter((name) => OUR_FILE.test(name)).map((name) => join(this.entries, name));
  }

  private prepare(): void {
    fs.mkdirSync(this.entries, { recursive: true });
    if (this.hasPrepared) return;
    this.hasPrepared = true;
    for (const draft of this.files().filter((path) => path.endsWith(".tmp"))) {
      const modifiedAt = fs.statSync(draft, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
      if (Date.now() - modifiedAt > ABANDONED_AFTER_MS) removeDraft(draft);
    }
  }

  private read<T>(name: string, use: (header: Header, readValue: () => unknown) => T): T | undefined {
    let file: number | undefined;
    try {
      const opened = (file = fs.openSync(this.pathOf(name), "r"));
      const size = fs.fstatSync(opened).size;
      const checked = (start: number, length: number, hash?: string): Buffer => {
        if (start + length > size) throw new Error("it is cut short");
        const bytes = Buffer.allocUnsafe(length);
        for (let done = 0, count = 1; done < length && count > 0; done += count) {
          count = fs.readSync(opened, bytes, done, Math.min(length - done, 2 ** 30), start + done);
        }
        if (hash !== undefined && sha256(bytes) !== hash) throw new Error("its checksum does not match");
        return bytes;
      };
      const [, length, hash] = PREAMBLE.exec(checked(0, PREAMBLE_BYTES).toString("latin1")) ?? [];
      if (!hash) throw new Error("it does not start as an entry does");
      const header = JSON.parse(checked(PREAMBLE_BYTES, Number(length), hash).toString()) as Header;
      if (header.name !== name) throw new Error("it belongs under another name");
      return use(header, () =>
        decodeValue(checked(PREAMBLE_BYTES + Number(length), header.bytes, header.sha256)),
      );
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      this.unreadable.add(name);
      this.note(
        `A damaged cache entry (${name.slice(0, 12)}) is ignored and its value computed again: ${messageOf(error)}.`,
      );
      return undefined;
    } finally {
      if (file !== undefined) fs.closeSync(file);
    }
  }
}
