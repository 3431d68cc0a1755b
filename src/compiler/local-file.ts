// A local file is compiled as a cell is, so that fingerprints can follow a node's code into it.
import { createRequire } from "node:module";
import { basename, extname } from "node:path";
import { CellflowError, messageOf } from "../base/errors.js";
import { shortHash } from "../base/hash.js";
import { trustNames } from "../modules/declare.js";
import type { AnyFunction, FlowModule } from "../modules/module.js";
import { fileStamp, recordFileReads, type FileReads } from "../tracking/file-reads.js";
import { requireAt } from "../tracking/watched-fs.js";
import { digest } from "../values/digest.js";
import { readSource } from "./files.js";
import { globalsWith } from "./globals.js";
import { Instance, type Imported, type Importer } from "./instance.js";
import { compileFor } from "./lazy-compile.js";
import { commonJsNamespace } from "./packages.js";
import type { SourceTexts } from "./sources.js";

type Exports = Record<string, unknown>;

/** What a file needs of the loader that holds it. */
interface Loader {
  readonly sources: SourceTexts;
  importerAt(path: string, onImport: (file: LocalFile) => void): Importer;
}

const MODULE_SYNTAX = /(^|[;}\n])\s*(import\s*[\w{*"']|export\s*[\w{*])/;
const COMMON_JS_SYNTAX = /\b(module\.exports|exports\.\w+\s*=|require\()/;

export class LocalFile implements Imported {
  /** The stamps of this file, and of any that it read or required while it loaded. */
  stamps: FileReads = new Map();
  imports = new Set<LocalFile>();
  id: string | undefined;
  private current: () => Exports = () => ({});
  private loadedData = new Map<string, string | undefined>();

  constructor(
    readonly path: string,
    private readonly loader: Loader,
  ) {}

  exports(): Exports {
    return this.current();
  }

  files(): string[] {
    const all = new Set<LocalFile>([this]);
    for (const file of all) for (const imported of file.imports) all.add(imported);
    return [...all].flatMap(({ stamps }) => [...stamps.keys()]);
  }

  /** The names of the exports whose data has been mutated since the file loaded. */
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
      return this.require(source);
    const outside = globalsWith(new Map([["require", () => requireAt(this.path)]]));
    this.loader.sources.set(this.path, source);
    const program = await compileFor(outside, "file", source, this.path);
    const instance = new Instance(
      program,
      outside,
      this.loader.importerAt(this.path, (file) => this.imports.add(file)),
    );
    let module: FlowModule | undefined;
    const namespace = () =>
      instance.namespace(() => (module ??= instance.toModule(basename(this.path, ending), this.path)));
    // A file that this one imports may import it back before it has finished.
    this.current = namespace;
    await instance.run();
    return namespace();
  }

  private require(source: string): Exports {
    const require = createRequire(this.path);
    const exports = commonJsNamespace(require(this.path));
    for (const value of Object.values(exports))
      if (typeof value === "function" && source.includes(String(value))) trustNames(value as AnyFunction);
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

function parseJson(source: string, path: string): unknown {
  try {
    return JSON.parse(source);
  } catch (error) {
    throw new CellflowError(`${path} is not valid JSON: ${messageOf(error)}`);
  }
}
