// Local files are compiled as cells are, so that what a node reaches in them is known, and are loaded again when
// they change. One process has one copy of each, as with Node's own modules.
import { readFileSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, extname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { CellflowError, messageOf } from "../base/errors.js";
import { shortHash } from "../base/hash.js";
import { digest } from "../values/digest.js";
import { changedFile, fileStamp, recordFileReads, type FileReads } from "../tracking/file-reads.js";
import type { FlowModule } from "../modules/module.js";
import { compileFor } from "./lazy-compile.js";
import { globalsWith } from "./globals.js";
import { Instance, type Imported, type Importer } from "./instance.js";
import { commonJsNamespace, importPackage } from "./packages.js";
import { requireAt } from "../tracking/watched-fs.js";

type Exports = Record<string, unknown>;

const ENDINGS = ["", ".ts", ".mts", ".js", ".mjs", ".cjs", ".json", "/index.ts", "/index.js"];
const MODULE_SYNTAX = /(^|[;}\n])\s*(import\s*[\w{*"']|export\s*[\w{*])/;
const COMMON_JS_SYNTAX = /\b(module\.exports|exports\.\w+\s*=|require\()/;

class LocalFile implements Imported {
  /** Of the file, and of any that it read or required while it loaded. */
  stamps: FileReads = new Map();
  imports = new Set<LocalFile>();
  id: string | undefined;
  private current: () => Exports = () => ({});
  private loadedData = new Map<string, string | undefined>();

  constructor(readonly path: string) {}

  exports(): Exports {
    return this.current();
  }

  files(): string[] {
    const all = new Set<LocalFile>([this]);
    for (const file of all) for (const imported of file.imports) all.add(imported);
    return [...all].flatMap(({ stamps }) => [...stamps.keys()]);
  }

  /** The exports that no longer hold what the file gave them. */
  changedExports(): string[] {
    const now = this.loadedData.size > 0 ? dataIn(this.exports()) : this.loadedData;
    return [...this.loadedData].flatMap(([name, hash]) => (now.get(name) === hash ? [] : name));
  }

  /** A failure is kept, and thrown at whoever uses the file, until the file changes. */
  async load(): Promise<void> {
    this.stamps = new Map([[this.path, fileStamp(this.path)]]);
    this.imports = new Set();
    this.id = undefined;
    this.loadedData = new Map();
    const stopRecording = recordFileReads(this.stamps);
    try {
      const exports = await this.evaluate(readSource(this.path));
      this.current = () => exports;
      this.loadedData = dataIn(exports);
    } catch (error) {
      this.current = () => {
        throw error;
      };
    } finally {
      stopRecording();
    }
  }

  private async evaluate(source: string): Promise<Exports> {
    const ending = extname(this.path);
    if (ending === ".json") return commonJsNamespace(parseJson(source, this.path));
    if (
      ending === ".cjs" ||
      (ending === ".js" && !MODULE_SYNTAX.test(source) && COMMON_JS_SYNTAX.test(source))
    )
      return this.require();
    const outside = globalsWith(new Map([["require", () => requireAt(this.path)]]));
    const program = await compileFor(outside, "file", source, this.path);
    const instance = new Instance(
      program,
      outside,
      importerAt(this.path, (file) => this.imports.add(file)),
    );
    let module: FlowModule | undefined;
    const namespace = () =>
      instance.namespace(() => (module ??= instance.toModule(basename(this.path, ending), this.path)));
    // A file that this one imports may import it back before it has finished.
    this.current = namespace;
    await instance.run();
    return namespace();
  }

  private require(): Exports {
    const require = createRequire(this.path);
    const exports = commonJsNamespace(require(this.path));
    const required = new Set([require.cache[this.path]]);
    for (const module of required) {
      if (!module || module.filename.includes("node_modules")) continue;
      this.stamps.set(module.filename, fileStamp(module.filename));
      for (const child of module.children) required.add(child);
      delete require.cache[module.filename];
    }
    this.id = shortHash([...this.stamps].join());
    return exports;
  }
}

const COMPARED_PARTS = 10_000;

function dataIn(exports: Exports): Map<string, string | undefined> {
  const data = Object.keys(exports).flatMap((name) => {
    try {
      return typeof exports[name] === "function"
        ? []
        : [[name, digest(exports[name], COMPARED_PARTS)?.hash] as const];
    } catch {
      // In a cycle of imports it may not be declared yet.
      return [];
    }
  });
  return new Map(data);
}

const files = new Map<string, LocalFile>();

export const changedExports = (): { path: string; name: string }[] =>
  [...files.values()].flatMap((file) => file.changedExports().map((name) => ({ path: file.path, name })));

/** The text of a source file, whichever editor saved it. */
export function readSource(path: string): string {
  const bytes = readFileSync(path);
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe
      ? "utf-16le"
      : bytes[0] === 0xfe && bytes[1] === 0xff
        ? "utf-16be"
        : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new CellflowError(`${path} is not valid ${encoding.toUpperCase()} text. Save it as UTF-8.`);
  }
}

function parseJson(source: string, path: string): unknown {
  try {
    return JSON.parse(source);
  } catch (error) {
    throw new CellflowError(`${path} is not valid JSON: ${messageOf(error)}`);
  }
}

export const isLocal = (specifier: string): boolean =>
  /^\.\.?([\\/]|$)|^file:/.test(specifier) || isAbsolute(specifier);

export function findFile(specifier: string, directory: string): string | undefined {
  const base = specifier.startsWith("file:") ? fileURLToPath(specifier) : resolve(directory, specifier);
  const candidates = [base, base.replace(/\.(m?)js$/, ".$1ts"), ...ENDINGS.map((ending) => base + ending)];
  const isFile = (path: string) => {
    try {
      return statSync(path).isFile();
    } catch {
      return false;
    }
  };
  const found = candidates.find(isFile);
  return found && realpathSync(found);
}

export async function importFile(
  specifier: string,
  directory: string,
  onImport?: (file: LocalFile) => void,
): Promise<Imported> {
  const path = findFile(specifier, directory);
  if (!path) throw new CellflowError(`Cannot find the file "${specifier}" from ${directory}.`);
  let file = files.get(path);
  if (!file) {
    files.set(path, (file = new LocalFile(path)));
    await file.load();
  }
  onImport?.(file);
  try {
    file.exports();
  } catch (error) {
    // What it lacked, a package say, may be there by the next try.
    file.stamps.set(path, "failed");
    throw error;
  }
  return file;
}

/** Imports for the code at `path`, which need not exist. */
export function importerAt(path: string, onImport?: (file: LocalFile) => void): Importer {
  const directory = dirname(path);
  const url = pathToFileURL(path).href;
  return {
    import: (specifier) =>
      isLocal(specifier) ? importFile(specifier, directory, onImport) : importPackage(specifier, directory),
    meta: {
      url,
      dirname: directory,
      filename: path,
      resolve: (specifier: string) =>
        pathToFileURL(findFile(specifier, directory) ?? createRequire(path).resolve(specifier)).href,
    },
  };
}

export const importerIn = (directory: string): Importer => importerAt(join(directory, "cell.ts"));

/** Loads again each file that has changed, and each that imports one of those, innermost first. */
export async function refreshFiles(): Promise<void> {
  const reloaded = new Map<LocalFile, boolean>();
  const refresh = async (file: LocalFile): Promise<boolean> => {
    if (reloaded.has(file)) return reloaded.get(file) as boolean;
    reloaded.set(file, false);
    let isStale = changedFile(file.stamps) !== undefined;
    for (const imported of [...file.imports]) if (await refresh(imported)) isStale = true;
    if (isStale) await file.load();
    reloaded.set(file, isStale);
    return isStale;
  };
  for (const file of [...files.values()]) await refresh(file);
}
