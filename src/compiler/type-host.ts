// The language service over users' code: some files in memory, and the rest on disk.
// The kernel's checks, the CLI's checks and the export all use it.
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { OWN_ROOT } from "../base/paths.js";

export const withSlashes = (path: string): string => path.replaceAll("\\", "/");

const OWN_FILE = withSlashes(fileURLToPath(import.meta.url));
const OUR_CODE = withSlashes(OWN_ROOT);
/** As when they run, these come from cellflow's own folder, whatever the user's holds. */
const OWN_PACKAGE = /^(cellflow|nodejs-polars)(\/|$)/;
/** Only cellflow's internals name these, and their types are large. */
const LEFT_OUT = /^(typescript|acorn|vega|vega-lite|zeromq)$/;

/** `@types/node` for the newest release line that the running Node has all of. */
const NODE_LINE = [24, 22].find((line) => parseInt(process.versions.node) >= line);
const NODE_TYPES = NODE_LINE ? `node-types-${NODE_LINE}` : "node";

const BASE_OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  lib: ["lib.esnext.d.ts"],
  types: ["node"],
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  strict: true,
  allowJs: true,
  skipLibCheck: true,
};

/** Such a file is taken never to change. */
const isFixed = (path: string) => path.includes("/node_modules/") || path.startsWith(OUR_CODE);

export interface VirtualFile {
  readonly text: string;
  /** Needed only if its imports can resolve differently while its text stays the same. */
  readonly version?: string;
}

export interface TypeHostOptions {
  readonly directory?: string;
  /** Laid over the options that all checks share. */
  readonly options?: ts.CompilerOptions;
  /** The `.ts` or `.d.ts` file that an import stands for, where the usual rules do not apply. */
  readonly resolve?: (specifier: string, from: string) => string | undefined;
  /** Lets several hosts share parsed files. */
  readonly registry?: ts.DocumentRegistry;
}

export class TypeHost {
  readonly service: ts.LanguageService;
  readonly #options: ts.CompilerOptions;
  readonly #resolutions = new Map<string, ts.ResolvedModuleWithFailedLookupLocations>();
  #files: ReadonlyMap<string, VirtualFile> = new Map();
  #roots: string[] = [];
  #version = 0;

  constructor({ directory = process.cwd(), options, resolve, registry }: TypeHostOptions) {
    const settings = (this.#options = { ...BASE_OPTIONS, ...options });
    const read = (path: string) => this.#files.get(path)?.text ?? ts.sys.readFile(path);
    // For each request the service asks again for every file, and for the package.json above it.
    const fixedTexts = new Map<string, string>();
    const packages = ts.createModuleResolutionCache(directory, (path) => path, settings);
    let nodeTypes: ts.ResolvedTypeReferenceDirectiveWithFailedLookupLocations | undefined;
    const host: ts.LanguageServiceHost & Pick<ts.CompilerHost, "getModuleResolutionCache"> = {
      getModuleResolutionCache: () => packages,
      getCompilationSettings: () => settings,
      getProjectVersion: () => String(this.#version),
      getScriptFileNames: () => this.#roots,
      getScriptVersion: (path) => this.#versionOf(path),
      getScriptSnapshot: (path) => {
        const text = fixedTexts.get(path) ?? read(path);
        if (text === undefined) return undefined;
        if (!this.#files.has(path) && isFixed(path)) fixedTexts.set(path, text);
        return ts.ScriptSnapshot.fromString(text);
      },
      getCurrentDirectory: () => directory,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      readFile: read,
      fileExists: (path) => this.#files.has(path) || ts.sys.fileExists(path),
      directoryExists: (path) =>
        ts.sys.directoryExists(path) || [...this.#files.keys()].some((each) => each.startsWith(`${path}/`)),
      getDirectories: ts.sys.getDirectories,
      readDirectory: ts.sys.readDirectory,
      realpath: ts.sys.realpath,
      resolveModuleNameLiterals: (literals, from) =>
        literals.map(({ text }) => {
          const path = resolve?.(text, from);
          if (path === undefined) return this.#resolve(text, from, host);
          return {
            resolvedModule: { resolvedFileName: path, extension: path.endsWith(".d.ts") ? ".d.ts" : ".ts" },
          };
        }),
      resolveTypeReferenceDirectiveReferences: (references, from) =>
        references.map((reference) => {
          const name = typeof reference === "string" ? reference : reference.fileName;
          const find = (wanted: string, origin: string) =>
            ts.resolveTypeReferenceDirective(wanted, origin, { ...settings, typeRoots: [] }, ts.sys);
          return name === "node" ? (nodeTypes ??= find(NODE_TYPES, OWN_FILE)) : find(name, from);
        }),
    };
    this.service = ts.createLanguageService(host, registry);
  }

  /** Makes these the only files in memory. Their paths have forward slashes. */
  open(files: ReadonlyMap<string, VirtualFile>, roots: Iterable<string> = files.keys()): ts.LanguageService {
    this.#files = files;
    this.#roots = [...roots];
    this.#version++;
    return this.service;
  }

  #versionOf(path: string): string {
    const open = this.#files.get(path);
    if (open) return `${open.version}\n${open.text}`;
    if (isFixed(path)) return "fixed";
    const { mtimeMs, size } = statSync(path, { throwIfNoEntry: false }) ?? {};
    return `${mtimeMs} ${size}`;
  }

  #resolve(specifier: string, from: string, host: ts.ModuleResolutionHost) {
    if (from.startsWith(OUR_CODE) && LEFT_OUT.test(specifier)) return { resolvedModule: undefined };
    const origin = OWN_PACKAGE.test(specifier) ? OWN_FILE : from;
    const key = `${origin.slice(0, origin.lastIndexOf("/"))} ${specifier}`;
    const resolved =
      this.#resolutions.get(key) ?? ts.resolveModuleName(specifier, origin, this.#options, host);
    // A user's files and packages come and go.
    if (isFixed(origin)) this.#resolutions.set(key, resolved);
    return resolved;
  }
}
