import { isAbsolute } from "node:path";
import { changedFile, fileStamp, noteFileRead, type FileReads } from "./file-reads.js";

/** For each local file that was required: itself and the local files that it required, as they were then. */
const loaded = new Map<string, FileReads>();

const isLocal = (path: string) => isAbsolute(path) && !/[\\/]node_modules[\\/]|\.node$/.test(path);

/** Like `require`, but a local file counts as read, and is loaded anew once it has changed. */
export function requireTracked(require: NodeJS.Require, id: string): unknown {
  if (!/^\.\.?([\\/]|$)/.test(id) && !isAbsolute(id)) return require(id);
  const path = require.resolve(id);
  if (!isLocal(path)) return require(id);
  let stamps = loaded.get(path);
  if (stamps && changedFile(stamps) !== undefined) {
    const stale = [...stamps.keys()];
    for (const file of stale) delete require.cache[file];
    stamps = undefined;
  }
  const exports: unknown = require(id);
  if (!stamps) {
    const modules = new Set([require.cache[path]]);
    for (const module of modules)
      for (const child of module?.children ?? []) if (isLocal(child.filename)) modules.add(child);
    const files = [...modules].map((module) => module?.filename ?? path);
    loaded.set(path, (stamps = new Map(files.map((file) => [file, fileStamp(file)]))));
  }
  for (const file of stamps.keys()) noteFileRead(file);
  return exports;
}
