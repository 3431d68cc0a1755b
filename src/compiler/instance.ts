import { Script as VmScript } from "node:vm";
import { CellflowError, didYouMean, messageOf, SourceError } from "../base/errors.js";
import { noteFileRead } from "../tracking/file-reads.js";
import { modifiersOf } from "../graph/protocol/decorate.js";
import * as modifiers from "../modifiers/index.js";
import { compiledFrom, origins, registerScript, type Binding, type Script } from "../modules/compiled.js";
import { MODULE_OF } from "../modules/define.js";
import type { AnyFunction, FlowModule, ModuleFunction } from "../modules/module.js";
import { eachHaltingAfterAbort, haltingAfterAbort, untilAborted } from "./abort.js";
import { shortHash } from "../base/hash.js";
import { lookupGlobal, processPath } from "./globals.js";
import type { ImportedName, Program } from "./program.js";
import { bindingOf, publish, type OuterScope, type Variable } from "./variable.js";

/** A module that has been imported. */
export interface Imported {
  /** Its exports as they are now: a local file may be loaded again, and a notebook's module replaced. */
  exports(): Record<string, unknown>;
  /** Set for a package: identifies it in fingerprints. */
  readonly id?: string;
  /** For a local file: itself, and all that it loaded. */
  files?(): string[];
}

export interface Importer {
  import(specifier: string): Promise<Imported>;
  readonly meta: object;
}

/** Fingerprints cannot see a dynamic import, so the imported files are tracked as file reads. */
export async function importDynamically(
  importer: Importer,
  specifier: unknown,
): Promise<Record<string, unknown>> {
  const module = await importer.import(String(specifier));
  module.files?.().forEach(noteFileRead);
  return module.exports();
}

type Accessors = [get: () => unknown, set?: (value: unknown) => void];

const refuseAssignment = () => {
  throw new TypeError("Assignment to an import.");
};

/** One run of a program, and the variables that it declares. */
export class Instance implements Script {
  readonly variables = new Map<string, Variable>();
  /** The value of a plain cell's last expression. */
  result: unknown;
  readonly scope: object;
  readonly assigned: ReadonlySet<string>;
  private readonly passedOn: Imported[] = [];
  private readonly pendingModifiers: { target: () => AnyFunction; list: () => Promise<unknown[]> }[] = [];

  /** With `onDeclare` (a plain cell), variables go to the outer scope and are looked up there. */
  constructor(
    readonly program: Program,
    private readonly outside: OuterScope,
    readonly importer: Importer,
    private readonly onDeclare?: (name: string, variable: Variable) => void,
  ) {
    this.scope = onDeclare ? outside.object : (Object.create(outside.object) as object);
    this.assigned = new Set(program.functions.flatMap(({ writes }) => writes));
    registerScript(program.id, this);
  }

  get functions(): Program["functions"] {
    return this.program.functions;
  }

  lookup(name: string): Binding {
    if (name.includes(".") || this.program.builtIns.has(name)) return lookupGlobal(name);
    const own = this.onDeclare ? undefined : this.variables.get(name);
    return own ? bindingOf(own) : this.outside.lookup(name);
  }

  /** A global that the code was compiled to use, and whose name a variable has taken since. */
  shadowedBuiltIn(): string | undefined {
    for (const name of this.program.builtIns) if (!this.outside.isBuiltIn(name)) return name;
    return undefined;
  }

  /** Once `signal` is aborted this rejects, and the top-level code never comes back from its `await`. */
  async run(signal?: AbortSignal): Promise<void> {
    await untilAborted(this.load()(this.runtime(signal), this.scope), signal);
    if (this.pendingModifiers.length > 0) await this.applyModifiers();
    for (const { declares, reads } of this.program.statements) {
      const origin = { script: this, reads };
      for (const name of declares) {
        const value = this.variables.get(name)?.get();
        if (Object(value) === value && !origins.has(value as object)) origins.set(value as object, origin);
      }
    }
  }

  toModule(name: string, path?: string): FlowModule {
    const functions = this.program.topFunctions.map((top) => ({
      name: top.name,
      fn: this.variables.get(top.local)?.get() as AnyFunction,
    }));
    if (this.program.kind === "file") functions.push(...this.decoratedInline(functions));
    return { name, functions, ...(path !== undefined && { path }) };
  }

  /** `export const f = decorate(() => 1, ...)` is a node when Node imports the file, so it is one here too. */
  private decoratedInline(declared: readonly ModuleFunction[]): ModuleFunction[] {
    const known = new Set(declared.map(({ fn }) => fn));
    return this.program.exports.flatMap(({ exported, local }) => {
      const fn = this.variables.get(local)?.get() as AnyFunction;
      if (exported === "default" || typeof fn !== "function" || known.has(fn)) return [];
      return compiledFrom(fn)?.script === this && modifiersOf(fn).length > 0 ? { name: exported, fn } : [];
    });
  }

  /** What importing it gives. All the functions of a notebook's module can be imported, `export` or not. */
  namespace(module: () => FlowModule): Record<string, unknown> {
    const { kind, topFunctions, exports } = this.program;
    const namespace = Object.defineProperty({}, MODULE_OF, { get: module });
    const expose = (name: string, get: (() => unknown) | undefined) =>
      Object.defineProperty(namespace, name, { get, enumerable: true, configurable: true });
    for (const other of this.passedOn) {
      for (const name of Object.keys(other.exports()))
        if (name !== "default") expose(name, () => other.exports()[name]);
    }
    if (kind === "module")
      for (const { name, local } of topFunctions) expose(name, this.variables.get(local)?.get);
    for (const { exported, local } of exports) expose(exported, this.variables.get(local)?.get);
    return namespace;
  }

  private load(): (runtime: object, scope: object) => Promise<unknown> {
    const { code, label } = this.program;
    try {
      return new VmScript(code, { filename: label }).runInThisContext() as ReturnType<Instance["load"]>;
    } catch (error) {
      // V8 reports errors that TypeScript's parser leaves to the type checker, such as a duplicate declaration.
      const line = /^.*:(\d+)\n/.exec((error as Error).stack ?? "")?.[1];
      throw new SourceError(messageOf(error), {
        location: line ? { file: label, line: Number(line) } : undefined,
      });
    }
  }

  private add(name: string, variable: Variable): void {
    this.variables.set(name, variable);
    this.onDeclare?.(name, variable);
  }

  /** What the compiled code calls. */
  private runtime(signal: AbortSignal | undefined): object {
    return {
      guard: (awaited: unknown) => (signal ? haltingAfterAbort(awaited, signal) : awaited),
      guardEach: (items: AsyncIterable<unknown>) => (signal ? eachHaltingAfterAbort(items, signal) : items),
      modifiers,
      meta: this.importer.meta,
      declare: (accessors: Accessors[]) => {
        accessors.forEach(([get, set], index) => {
          const reset = (value: unknown) => !Object.is(get(), value) && (set?.(value), true);
          const variable =
            this.program.kind === "module"
              ? { get, set: refuseAssignment, reset }
              : { get, set: set ?? refuseAssignment };
          this.add(this.program.declared[index] as string, variable);
        });
      },
      importAll: () => this.importAll(),
      import: (specifier: unknown) => importDynamically(this.importer, specifier),
      orUndefined: (name: string): unknown =>
        name in this.scope ? Reflect.get(this.scope, name) : undefined,
      modify: (target: () => AnyFunction, list: () => Promise<unknown[]>) =>
        this.pendingModifiers.push({ target, list }),
      applyModifiers: () => this.applyModifiers(),
      yield: (value: unknown) => (this.result = value),
    };
  }

  private async applyModifiers(): Promise<void> {
    for (const { target, list } of this.pendingModifiers.splice(0)) {
      modifiers.decorate(target(), ...((await list()) as modifiers.Modifier[]));
    }
  }

  private async importAll(): Promise<void> {
    const { imports, kind, label } = this.program;
    for (const { specifier, names, exportsAll, line } of imports) {
      // As in TypeScript, an import that only gives types is not loaded. A plain cell's may be for later cells.
      if (kind !== "plain" && names.length > 0 && !names.some(({ isUsed }) => isUsed)) continue;
      try {
        const module = await this.importer.import(specifier);
        if (exportsAll) this.passedOn.push(module);
        for (const name of names) this.addImport(name, specifier, module);
      } catch (error) {
        if (!(error instanceof CellflowError) || error.location) throw error;
        throw new CellflowError(error.message, { location: { file: label, line } });
      }
    }
  }

  private addImport({ local, imported, isUsed }: ImportedName, specifier: string, module: Imported): void {
    const exporting = (): Record<string, unknown> => {
      const exports = module.exports();
      if (imported === "*" || imported in exports) return exports;
      throw new CellflowError(
        `"${specifier}" has no export "${imported}".${didYouMean(imported, Object.keys(exports))}`,
      );
    };
    if (isUsed) exporting();
    // Other cells use this import too, and it is not known here which variables they read.
    const givesEnvironment = this.onDeclare && processPath(specifier, imported) !== undefined;
    const environment = () => (givesEnvironment ? shortHash(JSON.stringify(process.env)) : "");
    const variable: Variable = {
      get: imported === "*" ? exporting : () => exporting()[imported],
      set: refuseAssignment,
      fixedId: () => module.id && `${module.id}#${imported}${environment()}`,
    };
    this.add(local, variable);
    if (!this.onDeclare) publish(this.scope, local, variable);
  }
}
