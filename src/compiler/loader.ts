import { createRequire } from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { CellflowError } from "../base/errors.js";
import { changedFile, type FileReads } from "../tracking/file-reads.js";
import { findFile, isLocal } from "./files.js";
import type { Imported, Importer } from "./instance.js";
import { LocalFile } from "./local-file.js";
import { importPackage } from "./packages.js";
import { SourceTexts } from "./sources.js";

/** Answers the imports of compiled code, with one copy of each local file. */
export class ModuleLoader {
  readonly sources = new SourceTexts();
  /** Modules that a host adds, by specifier. */
  readonly provided = new Map<string, () => object>();
  /** If set, code that has imported a file sees its new version after `refresh`. If not, only later imports do. */
  reloadsInPlace = false;
  private readonly files = new Map<string, LocalFile>();

  async importFile(
    specifier: string,
    directory: string,
    onImport?: (file: LocalFile) => void,
  ): Promise<Imported> {
    const path = findFile(specifier, directory);
    if (!path) throw new CellflowError(`Cannot find the file "${specifier}" from ${directory}.`);
    let file = this.files.get(path);
    if (!file) {
      this.files.set(path, (file = new LocalFile(path, this)));
      await file.load();
    }
    onImport?.(file);
    try {
      file.exports();
    } catch (error) {
      // Load it again at the next refresh: a missing package may have been installed by then.
      file.stamps.set(path, "failed");
      throw error;
    }
    return file;
  }

  /** Of a file that has been imported, and of all that it loaded. */
  stampsOf(path: string | undefined): FileReads {
    const first = path === undefined ? undefined : this.files.get(path);
    const all = new Set(first ? [first] : []);
    for (const file of all) for (const imported of file.imports) all.add(imported);
    return new Map([...all].flatMap(({ stamps }) => [...stamps]));
  }

  /** Imports for the code at `path`, which need not exist. */
  importerAt(path: string, onImport?: (file: LocalFile) => void): Importer {
    const directory = dirname(path);
    return {
      import: (specifier) =>
        isLocal(specifier)
          ? this.importFile(specifier, directory, onImport)
          : importPackage(specifier, directory, this.provided.get(specifier)),
      meta: {
        url: pathToFileURL(path).href,
        dirname: directory,
        filename: path,
        resolve: (specifier: string) =>
          pathToFileURL(findFile(specifier, directory) ?? createRequire(path).resolve(specifier)).href,
      },
    };
  }

  get hasChanges(): boolean {
    return [...this.files.values()].some(({ stamps }) => changedFile(stamps) !== undefined);
  }

  /** Replaces each file that has changed, and each that imports one of those, innermost first. */
  async refresh(): Promise<void> {
    if (!this.reloadsInPlace) return this.forgetChanged();
    const reloaded = new Map<LocalFile, boolean>();
    const visit = async (file: LocalFile): Promise<boolean> => {
      if (reloaded.has(file)) return reloaded.get(file) as boolean;
      reloaded.set(file, false);
      let isStale = changedFile(file.stamps) !== undefined;
      for (const imported of [...file.imports]) if (await visit(imported)) isStale = true;
      if (isStale) await file.load();
      reloaded.set(file, isStale);
      return isStale;
    };
    for (const file of [...this.files.values()]) await visit(file);
  }

  private forgetChanged(): void {
    const files = [...this.files.values()];
    const stale = new Set(files.filter(({ stamps }) => changedFile(stamps) !== undefined));
    for (const file of stale) {
      this.files.delete(file.path);
      for (const other of files) if (other.imports.has(file)) stale.add(other);
    }
  }

  /** The exported data that code has changed since its file loaded. */
  changedExports(): { path: string; name: string }[] {
    return [...this.files.values()].flatMap((file) =>
      file.changedExports().map((name) => ({ path: file.path, name })),
    );
  }
}

/**
 * The loader of `loadModule`, since two modules that import one file must get the same functions and classes from
 * it. A host that has the process to itself gives it to its notebook too.
 */
export const defaultLoader = new ModuleLoader();
