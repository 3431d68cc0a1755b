// The build points every `import ts from "typescript"` here. V8's code cache saves most of the time that
// compiling its 9 MB takes, which would otherwise stand between a new kernel and its first result.
import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { createRequire, Module } from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import type TypeScript from "typescript";
import { shortHash } from "../hash.js";

/** By then the functions that a cell needs have been compiled, and the cache holds them too. */
const SAVE_AFTER_MS = 1500;

const require = createRequire(import.meta.url);

function orNothing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function load(): typeof TypeScript {
  const path = require.resolve("typescript");
  if (require.cache[path]) return require(path) as typeof TypeScript;
  const { version } = require("typescript/package.json") as { version: string };
  const name = shortHash(
    [version, statSync(path).size, process.version, process.arch, ...process.execArgv].join(),
  );
  const cachePath = orNothing(() =>
    join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "cellflow", `typescript-${name}`),
  );
  const cachedData = cachePath ? orNothing(() => readFileSync(cachePath)) : undefined;
  const source = `(function(module, exports, require, __filename, __dirname){${readFileSync(path, "utf8")}\n})`;
  const script = new Script(source, { filename: path, cachedData });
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
