// The files that the language service sees: the sources of one request, and the disk.
import { join } from "node:path";
import type ts from "typescript";
import { TypeHost, withSlashes, type VirtualFile } from "../../../src/compiler/type-host.js";
import { DECLARED_MODULES } from "../declared-modules.js";
import { AT_HAND, specifierOf, type ServiceData, type SourceText } from "../protocol.js";
import { translate, type Translation } from "./translate.js";

const NAMES_LIBRARY = /["'](cellflow|nodejs-polars)\b/;

const OPTIONS: ts.CompilerOptions = {
  strictPropertyInitialization: false,
  useUnknownInCatchVariables: false,
  allowImportingTsExtensions: true,
  // Data can be huge.
  resolveJsonModule: false,
  allowUnreachableCode: true,
  allowUnusedLabels: true,
  declaration: true,
  emitDeclarationOnly: true,
};

export class Project {
  readonly service: ts.LanguageService;
  readonly #data: ServiceData;
  /** Imports the open sources. With roots that never change, the service keeps more from one request to the next. */
  readonly #root: string;
  readonly #host: TypeHost;
  #files = new Map<string, Translation>();
  /** The types of cellflow and polars load when a cell first needs them, and then stay. */
  #hasLibrary = false;

  constructor(data: ServiceData) {
    this.#data = data;
    this.#root = this.pathOf(0);
    const resolve = (specifier: string, from: string) => {
      const id =
        this.#files.get(from)?.source.modules.get(specifier) ?? /^\.\/cellflow~(\d+)/.exec(specifier)?.[1];
      return id === undefined ? DECLARED_MODULES.get(specifier) : this.pathOf(Number(id));
    };
    this.#host = new TypeHost({ directory: data.directory, options: OPTIONS, resolve });
    this.service = this.#host.open(new Map());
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
    const root = { text: imported.map((specifier) => `import "${specifier}";`).join("\n") };
    const texts = new Map<string, VirtualFile>([[this.#root, root]]);
    for (const [path, { text, source }] of files)
      texts.set(path, { text, version: [...source.modules].join() });
    this.#host.open(texts, [this.#root]);
  }
}
