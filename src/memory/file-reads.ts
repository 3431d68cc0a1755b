import { readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

/** The files that a computation read: each absolute path, or glob, with its stamp at that time. */
export type FileReads = Map<string, string>;

// Which of several running nodes made a read is unknown (AsyncLocalStorage crashes Node when a cell is
// interrupted), so a read counts for all of them. At worst that recomputes a node needlessly.
const recordings = new Set<FileReads>();

/** Starts to collect reads into `reads`, and returns the function that stops it. */
export function recordFileReads(reads: FileReads): () => void {
  recordings.add(reads);
  return () => recordings.delete(reads);
}

/** Readers call this before they open a path, so that what is computed from it goes stale when it changes. */
export function noteFileRead(path: string): void {
  if (recordings.size === 0) return;
  const absolute = resolve(path);
  const stamp = fileStamp(absolute);
  for (const reads of recordings) if (!reads.has(absolute)) reads.set(absolute, stamp);
}

/** What a computation does to a file does not outdate it. With several under way, the writer is unknown. */
export function noteFileWrite(path: string): void {
  if (recordings.size === 1) for (const reads of recordings) reads.delete(resolve(path));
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
