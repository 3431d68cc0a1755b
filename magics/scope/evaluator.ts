import { join } from "node:path";
import { CellflowError } from "../../src/base/errors.js";
import { findFile, isLocal, moduleNameIn } from "../../src/compiler/files.js";
import { Instance, type Imported, type Importer } from "../../src/compiler/instance.js";
import { compileFor, loadCompiler } from "../../src/compiler/lazy-compile.js";
import { ModuleLoader } from "../../src/compiler/loader.js";
import type { Program } from "../../src/compiler/program.js";
import type { Variable } from "../../src/compiler/variable.js";
import { polarsExports } from "../../src/polars/load.js";
import type { FileReads } from "../../src/tracking/file-reads.js";
import { requireAt } from "../../src/tracking/watched-fs.js";
import { NotebookScope, type NotebookVariable } from "./notebook-scope.js";

/** Runs a notebook's TypeScript, and holds what its plain cells declare. */
export class Evaluator {
  readonly directory: string;
  readonly loader: ModuleLoader;
  readonly scope = new NotebookScope();
  private readonly importer: Importer;
  /** The declarations of a plain cell that has not finished, with what each replaced. */
  private unsettled: {
    name: string;
    variable: Variable;
    before: NotebookVariable | undefined;
    isHoisted: boolean;
  }[] = [];

  /** Two notebooks share nothing, unless they are given one loader. */
  constructor({ directory, loader = new ModuleLoader() }: { directory: string; loader?: ModuleLoader }) {
    this.directory = directory;
    this.loader = loader;
    loader.reloadsInPlace = true;
    const files = loader.importerAt(join(directory, "cell.ts"));
    this.importer = {
      meta: files.meta,
      import: async (specifier) => this.notebookModule(specifier) ?? files.import(specifier),
    };
    const require = requireAt(join(directory, "cell.js"), (id) =>
      id === "nodejs-polars" ? polarsExports() : loader.provided.get(id)?.(),
    );
    this.provide("require", () => require);
  }

  /** Makes a name available in every cell, unless the user declares it. */
  provide(name: string, get: () => unknown): void {
    this.scope.provided.set(name, get);
  }

  provideModule(specifier: string, load: () => object): void {
    this.loader.provided.set(specifier, load);
  }

  variableNames(): string[] {
    return [...this.scope.variables.keys(), ...this.scope.provided.keys()];
  }

  /** The value of a variable or a provided name, if it has one. Computes no node. */
  peek(name: string): unknown {
    try {
      return (this.scope.variables.get(name)?.get ?? this.scope.provided.get(name))?.();
    } catch {
      return undefined;
    }
  }

  /** The local files that importing this has loaded, as they were then. */
  filesBehind(specifier: string): FileReads {
    return this.loader.stampsOf(isLocal(specifier) ? findFile(specifier, this.directory) : undefined);
  }

  async warmUp(): Promise<void> {
    await loadCompiler();
  }

  compile(kind: "plain" | "module", source: string, label: string): Promise<Program> {
    this.loader.sources.set(label, source);
    return compileFor(kind === "plain" ? this.scope.plain : this.scope.forModules, kind, source, label);
  }

  /** Each program can be instantiated once. */
  instantiate(program: Program): Instance {
    if (program.kind !== "plain") return new Instance(program, this.scope.forModules, this.importer);
    const readsLater = new Map<string, readonly string[]>();
    for (const statement of program.statements) {
      for (const name of statement.declares) readsLater.set(name, statement.readsLater);
      // `handlers.push(() => spend)` puts a function into a variable too.
      for (const name of statement.writes)
        for (const read of statement.readsLater) this.scope.variables.get(name)?.readsLater.add(read);
    }
    return new Instance(program, this.scope.plain, this.importer, (name, variable) => {
      this.unsettled.push({
        name,
        variable,
        before: this.scope.variables.get(name),
        isHoisted: program.hoisted.includes(name),
      });
      this.scope.declare(name, {
        ...variable,
        declaredAt: this.scope.tick(),
        readsLater: new Set(readsLater.get(name)),
      });
    });
  }

  /**
   * Ends a plain cell. If it failed or was interrupted, each name whose declaration it did not reach goes back
   * to what it was.
   */
  settle(succeeded: boolean): void {
    for (const { name, variable, before, isHoisted } of this.unsettled.splice(0)) {
      if (!succeeded && !wasReached(variable, isHoisted)) this.scope.declare(name, before);
    }
  }

  private notebookModule(specifier: string): Imported | undefined {
    const name = moduleNameIn(specifier);
    if (name === undefined || !this.scope.flow.namespace(name)) return undefined;
    const exports = () => {
      const namespace = this.scope.flow.namespace(name);
      if (!namespace) throw new CellflowError(`The module "${name}" is no longer part of the flow.`);
      return namespace as Record<string, unknown>;
    };
    return { exports };
  }
}

function wasReached(variable: Variable, isHoisted: boolean): boolean {
  try {
    return variable.get() !== undefined || !isHoisted;
  } catch {
    return false;
  }
}
