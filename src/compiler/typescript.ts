// The build points every `import ts from "typescript"` here. V8's code cache saves most of the time that
// compiling its 9 MB takes, which would otherwise stand between a new kernel and its first result.
import { isAscii } from "node:buffer";
import {
  closeSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createRequire, Module } from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { cachedDataVersionTag } from "node:v8";
import { Script } from "node:vm";
import type TypeScript from "typescript";
import { shortHash } from "../base/hash.js";

/** Wait before saving, so that the code cache includes the functions that compiling a cell uses. */
const SAVE_AFTER_MS = 1500;

const require = createRequire(import.meta.url);

function orNothing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Adds the wrapper to the bytes, since decoding 9 MB and then concatenating strings takes twice as long. */
function asFunction(path: string, size: number): string {
  const [head, tail] = ["(function(module, exports, require, __filename, __dirname){", "\n})"];
  const bytes = Buffer.allocUnsafe(head.length + size + tail.length);
  const descriptor = openSync(path, "r");
  try {
    const read = readSync(descriptor, bytes, bytes.write(head), size, 0);
    if (read < size) return head + readFileSync(path, "utf8") + tail;
  } finally {
    closeSync(descriptor);
  }
  bytes.write(tail, head.length + size);
  return bytes.toString(isAscii(bytes) ? "latin1" : "utf8");
}

function load(): typeof TypeScript {
  const path = require.resolve("typescript");
  if (require.cache[path]) return require(path) as typeof TypeScript;
  const { version } = require("typescript/package.json") as { version: string };
  const { size } = statSync(path);
  const engine = cachedDataVersionTag();
  const name = shortHash([version, size, process.version, process.arch, engine].join());
  const cachePath = orNothing(() =>
    join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "cellflow", `typescript-${name}`),
  );
  const cachedData = cachePath ? orNothing(() => readFileSync(cachePath)) : undefined;
  const script = new Script(asFunction(path, size), { filename: path, cachedData });
  const module = Object.assign(new Module(path), { filename: path, loaded: true });
  (script.runInThisContext() as (...args: unknown[]) => void)(
    module,
    module.exports,
    createRequire(path),
    path,
    dirname(path),
  );
  require.cache[path] = module;

  if (cachePath && (!cachedData || script.cachedDataRejected)) {
    const save = () => {
      clearTimeout(timer);
      process.off("exit", save);
      // A flag of V8's that was set meanwhile would make the cache unfit for the next start.
      if (cachedDataVersionTag() !== engine) return;
      orNothing(() => {
        mkdirSync(dirname(cachePath), { recursive: true });
        writeFileSync(`${cachePath}.${process.pid}`, script.createCachedData());
        renameSync(`${cachePath}.${process.pid}`, cachePath);
      });
    };
    const timer = setTimeout(save, SAVE_AFTER_MS).unref();
    process.on("exit", save);
  }
  return module.exports as typeof TypeScript;
}

export default load();
