import { resolve } from "node:path";
import { getOrInsert } from "../base/collections.js";
import { changedFile, fileStamp, noteFileRead, noteFileWrite } from "../tracking/file-reads.js";

const READER = /^(read|scan)(CSV|JSON|Json|IPC|IPCStream|Parquet|Avro)$/;
/** Each path with its stamp at its first scan. */
const scanned = new Map<string, string>();

/** Makes polars' readers report their paths, so that a value goes stale with the file that it came from. */
export function watchReaders(exports: Record<string, unknown>): void {
  for (const name of Object.keys(exports).filter((key) => READER.test(key))) {
    const reader = exports[name] as (source: unknown, ...rest: unknown[]) => unknown;
    const watched = (source: unknown, ...rest: unknown[]) => {
      // Readers also take the data itself as text.
      const paths = [source]
        .flat()
        .filter((path) => typeof path === "string" && !path.includes("\n")) as string[];
      for (const path of paths) {
        noteFileRead(path);
        if (name.startsWith("scan")) getOrInsert(scanned, resolve(path), () => fileStamp(resolve(path)));
      }
      return reader(source, ...rest);
    };
    Object.defineProperty(exports, name, { value: watched });
  }
}

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Likewise for the writers, which are methods of polars' native classes. */
export function watchWriters(methods: Record<string, Method>): void {
  for (const name of Object.getOwnPropertyNames(methods).filter((key) => /^(write|sink)[A-Z]/.test(key))) {
    const writer = methods[name] as Method;
    methods[name] = function (...args) {
      if (typeof args[0] === "string") noteFileWrite(args[0]);
      return writer.apply(this, args);
    };
  }
}

/** A LazyFrame does not tell which files it scans, so one held in a variable depends on all that were scanned. */
export function scannedFileStamps(): string {
  return [...scanned.keys()].map(fileStamp).join();
}

export const hasScannedFileChanged = (): boolean => changedFile(scanned) !== undefined;
