import { readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { statOf } from "../base/paths.js";

/** The files that a computation read: each absolute path, or glob, with its stamp at that time. */
export type FileReads = Map<string, string>;

interface Recording {
  readonly reads: FileReads;
  /** Absent if the recording does not track writes. */
  readonly written: Set<string> | undefined;
  readonly number: number;
  /** The memory whose node this is, if it is a node. */
  readonly owner: object | undefined;
}

// After an `await`, which of several running nodes made a read is unknown (AsyncLocalStorage crashes Node when a
// cell is interrupted), so it counts for all of them. At worst that recomputes a node needlessly.
const recordings = new Set<Recording>();
let started = 0;
/** The number of the recording whose code is on the stack. Earlier ones are only waiting. */
let onStack = 0;
let ownerOnStack: object | undefined;
let latestOwner: object | undefined;

const concerned = () => [...recordings].filter(({ number }) => number >= onStack);
/** A node of another driver may be the one that runs this driver. */
const mayBeOuter = ({ owner }: Recording, inner: object | undefined) =>
  owner !== undefined && owner !== inner;

/**
 * Starts to collect reads into `reads`, and returns the function that stops it. With `andWrites`, a file that was
 * written counts too, as it is at the end.
 */
export function recordFileReads(
  reads: FileReads,
  { andWrites, owner }: { andWrites?: boolean; owner?: object } = {},
): () => void {
  latestOwner = owner;
  const recording = { reads, written: andWrites ? new Set<string>() : undefined, number: ++started, owner };
  recordings.add(recording);
  return () => {
    if (!recordings.delete(recording)) return;
    // An interrupt skips `finally` blocks.
    if (onStack === recording.number) onStack = 0;
    for (const path of recording.written ?? []) {
      const stamp = fileStamp(path);
      if (stamp === "missing") reads.delete(path);
      else reads.set(path, stamp);
    }
  };
}

/** Until `work` returns or awaits, what it reads counts only for the recording that has just been started. */
export function recordingAlone<Result>(work: () => Result): Result {
  const [outer, outerOwner] = [onStack, ownerOnStack];
  onStack = started;
  ownerOnStack = latestOwner;
  try {
    return work();
  } finally {
    onStack = outer;
    ownerOnStack = outerOwner;
  }
}

/** Readers call this before they open a path, so that what is computed from it goes stale when it changes. */
export function noteFileRead(path: string): void {
  if (recordings.size === 0) return;
  const absolute = resolve(path);
  const stamp = fileStamp(absolute);
  for (const recording of recordings) {
    const counts = recording.number >= onStack || mayBeOuter(recording, ownerOnStack);
    if (counts && !recording.reads.has(absolute)) recording.reads.set(absolute, stamp);
  }
}

/** A remembered value was made from these files, and so is a node that got it by running `owner`'s driver. */
export function noteReusedReads(files: FileReads, owner: object): void {
  for (const [path, stamp] of files) {
    for (const recording of recordings)
      if (mayBeOuter(recording, owner) && !recording.reads.has(path)) recording.reads.set(path, stamp);
  }
}

/** A file's stamps around a change. One that was written whole, unread, has no `before`. */
export interface FileWrite {
  readonly before?: string;
  readonly after: string;
}

const writeLogs = new Set<Map<string, string | undefined>>();

/** Starts to collect what any code does to files. The returned function stops it, and gives them by path. */
export function recordFileWrites(): () => Map<string, FileWrite> {
  const log = new Map<string, string | undefined>();
  writeLogs.add(log);
  return () => {
    writeLogs.delete(log);
    const files = [...log].filter(([path]) => !isFolder(path));
    return new Map(files.map(([path, before]) => [path, { before, after: fileStamp(path) }]));
  };
}

const isFolder = (path: string) => statOf(path)?.isDirectory();

/** A file that is written whole is part of a node's result, which holds only while the file stays so. */
export function noteFileWrite(path: string): void {
  const [absolute, running] = [resolve(path), concerned()];
  const wasRead = running.some(({ reads }) => reads.has(absolute));
  if (!wasRead) for (const log of writeLogs) log.set(absolute, undefined);
  noteFileChange(absolute);
  for (const { written } of running) written?.add(absolute);
}

/** A node's own change to a file does not make it stale. With several nodes running, the author is unknown. */
export function noteFileChange(path: string): void {
  const absolute = resolve(path);
  for (const log of writeLogs)
    if (!log.has(absolute) && !isFolder(absolute)) log.set(absolute, fileStamp(absolute));
  const [only, other] = concerned();
  if (!other) only?.reads.delete(absolute);
}

/** The first of the files that is no longer as it was read. */
export function changedFile(reads: Iterable<readonly [string, string]>): string | undefined {
  for (const [path, stamp] of reads) if (fileStamp(path) !== stamp) return path;
  return undefined;
}

/** Differs after any write to the file; for a folder or a glob, to any file that it may cover. */
export function fileStamp(path: string): string {
  try {
    const stat = statSync(path, { bigint: true, throwIfNoEntry: false });
    if (!stat) return globStamp(path);
    if (stat.isDirectory()) return folderStamp(path, true, () => true);
    return `${stat.size}:${stat.mtimeNs}:${stat.ctimeNs}`;
  } catch {
    return "unreadable";
  }
}

function globStamp(pattern: string): string {
  const wildcard = pattern.search(/[*?[]/);
  if (wildcard < 0) return "missing";
  const ending = /[^*?\]]*$/.exec(pattern)?.[0] ?? "";
  const isDeep = /[\\/]/.test(pattern.slice(wildcard));
  return folderStamp(dirname(pattern.slice(0, wildcard + 1)), isDeep, (path) => path.endsWith(ending));
}

function folderStamp(folder: string, recursive: boolean, covers: (path: string) => boolean): string {
  return readdirSync(folder, { recursive, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter(covers)
    .sort()
    .map((path) => `${path}=${fileStamp(path)}`)
    .join();
}
