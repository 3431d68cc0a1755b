// The files that the language service sees: the sources of one request, and the disk.
import { statSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import {
  BASE_OPTIONS,
  CELLS,
  LEFT_OUT,
  OUR_CODE,
  OWN_PACKAGE,
  TSLAB,
  withSlashes,
} from "../compiler-setup.js";
import { AT_HAND, specifierOf, type ServiceData, type SourceText } from "../protocol.js";
import { translate, type Translation } from "./translate.js";

const DECLARED = new Map([
  [AT_HAND, CELLS],
  ["tslab", TSLAB],
]);
const NAMES_LIBRARY = /["'](cellflow|nodejs-polars)\b/;

const OPTIONS: ts.CompilerOptions = {
  ...BASE_OPTIONS,
  strictPropertyInitialization: false,
  useUnknownInCatchVariables: false,
  allowImportingTsExtensions: true,
  // Data can be huge.
  resolveJsonModule: false,
  allowUnreachableCode: true,
  allowUnusedLabels: true,
  skipLibCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
};

/** The version of a file that is taken never to change. */
const FIXED = "fixed";
const isFixed = (path: string) => path.includes("/node_modules/") || path.startsWith(OUR_CODE);

export class Project {
  readonly service: ts.LanguageService;
  readonly #data: ServiceData;
  /** Imports the open sources. With roots that never change, the service keeps more from one request to the next. */
  readonly #root: string;
  #rootText = "";
  #files = new Map<string, Translation>();
  #version = 0;
  /** The types of cellflow and polars load when a cell first needs them, and then stay. */
  #hasLibrary = false;
  readonly #resolutions = new Map<string, ts.ResolvedModuleWithFailedLookupLocations>();

  constructor(data: ServiceData) {
    this.#data = data;
    this.#root = this.pathOf(0);
    const nodeTypes = new Map<string, ts.ResolvedTypeReferenceDirectiveWithFailedLookupLocations>();
    const read = (path: string) =>
      path === this.#root ? this.#rootText : (this.#files.get(path)?.text ?? ts.sys.readFile(path));
    // For each request the service asks again for every file, and for the package.json above it.
    const fixedTexts = new Map<string, string>();
    const packages = ts.createModuleResolutionCache(data.directory, (path) => path, OPTIONS);
    const host: ts.LanguageServiceHost & Pick<ts.CompilerHost, "getModuleResolutionCache"> = {
      getModuleResolutionCache: () => packages,
      getCompilationSettings: () => OPTIONS,
      getProjectVersion: () => String(this.#version),
      getScriptFileNames: () => [this.#root],
      getScriptVersion: (path) => this.#versionOf(path),
      getScriptSnapshot: (path) => {
        const text = fixedTexts.get(path) ?? read(path);
        if (text === undefined) return undefined;
        if (this.#versionOf(path) === FIXED) fixedTexts.set(path, text);
        return ts.ScriptSnapshot.fromString(text);
      },
      getCurrentDirectory: () => data.directory,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      readFile: read,
      fileExists: (path) => this.#files.has(path) || ts.sys.fileExists(path),
      directoryExists: ts.sys.directoryExists,
      getDirectories: ts.sys.getDirectories,
      readDirectory: ts.sys.readDirectory,
      realpath: ts.sys.realpath,
      resolveModuleNameLiterals: (literals, from) => literals.map(({ text }) => this.#resolve(text, from)),
      resolveTypeReferenceDirectiveReferences: (references, from) =>
        references.map((reference) => {
          const name = typeof reference === "string" ? reference : reference.fileName;
          const resolved =
            nodeTypes.get(name) ??
            ts.resolveTypeReferenceDirective(
              name,
              name === "node" ? CELLS : from,
              { ...OPTIONS, typeRoots: [] },
              ts.sys,
            );
          if (name === "node") nodeTypes.set(name, resolved);
          return resolved;
        }),
    };
    this.service = ts.createLanguageService(host);
  }

  pathOf(id: number): string {
    return withSlashes(join(this.#data.directory, `${specifierOf(id)}.ts`));
  }

  translationOf(id: number): Translation {
    return this.#files.get(this.pathOf(id))!;
  }

  /** Makes these the only sources. */
  open(sources: readonly SourceText[]): void {
    const files = new Map<string, Translation>();
    for (const source of sources) {
      const path = this.pathOf(source.id);
      const known = this.#files.get(path);
      const isSame =
        source.kind !== "draft" && known?.source.kind === source.kind && known.source.text === source.text;
      files.set(path, isSame ? known : translate(source, this.#data.modifierNames));
    }
    this.#files = files;
    this.#hasLibrary ||= [...files.values()].some(({ text }) => NAMES_LIBRARY.test(text));
    const imported = [...(this.#hasLibrary ? [AT_HAND] : []), ...sources.map(({ id }) => specifierOf(id))];
    this.#rootText = imported.map((specifier) => `import "${specifier}";`).join("\n");
    this.#version++;
  }

  #versionOf(path: string): string {
    if (path === this.#root) return this.#rootText;
    const open = this.#files.get(path);
    if (open) return `${[...open.source.modules].join()}\n${open.text}`;
    if (isFixed(path)) return FIXED;
    const { mtimeMs, size } = statSync(path, { throwIfNoEntry: false }) ?? {};
    return `${mtimeMs} ${size}`;
  }

  #resolve(specifier: string, from: string): ts.ResolvedModuleWithFailedLookupLocations {
    const id =
      this.#files.get(from)?.source.modules.get(specifier) ?? /^\.\/cellflow~(\d+)/.exec(specifier)?.[1];
    const path = id === undefined ? DECLARED.get(specifier) : this.pathOf(Number(id));
    if (path)
      return { resolvedModule: { resolvedFileName: path, extension: id === undefined ? ".d.ts" : ".ts" } };
    if (from.startsWith(OUR_CODE) && LEFT_OUT.test(specifier)) return { resolvedModule: undefined };

    const origin = OWN_PACKAGE.test(specifier) ? CELLS : from;
    const key = `${origin.slice(0, origin.lastIndexOf("/"))} ${specifier}`;
    const resolved = this.#resolutions.get(key) ?? ts.resolveModuleName(specifier, origin, OPTIONS, ts.sys);
    // A user's files and packages come and go.
    if (isFixed(origin)) this.#resolutions.set(key, resolved);
    return resolved;
  }
}
