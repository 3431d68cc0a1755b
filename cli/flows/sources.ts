// The source text behind a loaded flow: its files and its notebook's cells.
import { dirname, join } from "node:path";
import type ts from "typescript";
import { sourceOf, type FlowView } from "../../magics/index.js";
import { findFile, isLocal, moduleNameIn, readSource } from "../../src/compiler/files.js";
import { Instance } from "../../src/compiler/instance.js";
import { parseLoosely } from "../../src/compiler/parse.js";
import type { ProgramKind } from "../../src/compiler/program.js";
import { compiledFrom } from "../../src/modules/compiled.js";

export interface Source {
  readonly kind: ProgramKind;
  /** For a cell, a made-up file in the notebook's folder. */
  readonly path: string;
  /** Its `fileName` is what errors call it. */
  readonly syntax: ts.SourceFile;
}

export class Sources {
  /** The plain code that has run, in order. */
  readonly plain: readonly Source[];
  /** The notebook's modules, by name. */
  readonly modules = new Map<string, Source>();
  readonly #ofInstance = new Map<Instance, Source>();
  readonly #files = new Map<string, Source>();

  constructor(view: FlowView | undefined) {
    let count = 0;
    const cell = (kind: ProgramKind, text: string, label: string): Source => ({
      kind,
      path: join(view!.evaluator.directory, `cell~${++count}.ts`),
      syntax: parseLoosely(text, label),
    });
    this.plain = view?.session.plainCells.map(({ source, label }) => cell("plain", source, label)) ?? [];
    for (const { name, cells, evaluated } of view?.flow.state.modules ?? []) {
      const text = cells.length === 1 ? cells[0]!.source : sourceOf(cells);
      const source = cell("module", text, evaluated.instance.program.label);
      this.modules.set(name, source);
      this.#ofInstance.set(evaluated.instance, source);
    }
  }

  file(path: string): Source {
    let source = this.#files.get(path);
    if (!source) {
      const text = readSource(path).replaceAll("\r\n", "\n");
      const syntax = parseLoosely(path.endsWith(".json") ? `export default ${text}` : text, path);
      this.#files.set(path, (source = { kind: "file", path, syntax }));
    }
    return source;
  }

  /** The local file or the notebook's module that an import names. */
  imported(specifier: string, from: Source): Source | undefined {
    if (!isLocal(specifier)) return undefined;
    const name = moduleNameIn(specifier);
    const module = from.kind === "file" || name === undefined ? undefined : this.modules.get(name);
    const path = module ? undefined : findFile(specifier, dirname(from.path));
    return path === undefined ? module : this.file(path);
  }

  /** Where a function was written, if cellflow compiled it. */
  of(fn: object): Source | undefined {
    const { script, code } = compiledFrom(fn) ?? {};
    if (!(script instanceof Instance)) return undefined;
    const { kind, label } = script.program;
    if (kind === "file") return this.file(label);
    if (kind === "module") return this.#ofInstance.get(script);
    // Line magics cut a cell into pieces, each of which keeps its line numbers.
    const line = code?.signature?.location?.line ?? 0;
    return this.plain.find(
      ({ syntax }) => syntax.fileName === label && syntax.getLineStarts().length >= line,
    );
  }
}
