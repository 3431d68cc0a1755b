// Gives the notebook's variables versions, and finds which of them a piece of plain code changed.
import { uniqueName } from "../../src/base/hash.js";
import { moduleNameIn } from "../../src/compiler/files.js";
import type { Instance } from "../../src/compiler/instance.js";
import type { Import } from "../../src/compiler/program.js";
import { compiledFrom } from "../../src/modules/compiled.js";
import { isDataFrame, isDataType, isLazyFrame, isSeries } from "../../src/polars/kinds.js";
import { revisionOf } from "../../src/polars/native.js";
import { digest } from "../../src/values/digest.js";
import type { Evaluator } from "../scope/evaluator.js";
import type { NotebookVariable } from "../scope/notebook-scope.js";
import { variableName } from "./keys.js";

/** A value that a cell gave a variable, by declaring it or by assigning to it. */
export interface Binding {
  readonly name: string;
  /** Absent for an assignment, and for a global. */
  readonly variable?: NotebookVariable;
  readonly version: string;
  /** The names that the functions in the value use. */
  readonly reads: ReadonlySet<string>;
  value: unknown;
  /** How the value is now, after any changes in place. All bindings of one global share this. */
  readonly live: { version: string; hash?: string };
}

export type VariableEffect =
  | { readonly type: "bind"; readonly binding: Binding }
  | { readonly type: "mutate"; readonly name: string; readonly version: string };

/** Holds no value, so it can be kept for long. */
export type Versions = ReadonlyMap<string, { readonly version: string; readonly reads: ReadonlySet<string> }>;

const isObject = (value: unknown): value is object => Object(value) === value;
const isPolars = (value: unknown) => isDataFrame(value) || isSeries(value) || isLazyFrame(value);

/** Of what cannot be seen into, these are taken to have no state. */
function isStateless(opaque: object): boolean {
  if (typeof opaque === "function") return !compiledFrom(opaque)?.code.captures;
  return (
    Object.isFrozen(opaque) ||
    isDataType(opaque) ||
    /^\[object (Intl\.|Module\])/.test(Object.prototype.toString.call(opaque))
  );
}

export class VariableTracker {
  /** The bindings in force. */
  readonly bindings = new Map<string, Binding>();
  /** A value with more parts is not hashed. */
  mostParts = 10_000;
  /** Nodes have run since the values were last hashed. */
  mayHaveDrifted = false;
  #versions: Versions | undefined;

  constructor(private readonly evaluator: Evaluator) {}

  get versions(): Versions {
    return (this.#versions ??= new Map(
      Array.from(this.bindings, ([name, { live, reads }]) => [name, { version: live.version, reads }]),
    ));
  }

  /** Puts a binding back in force, or none. */
  restore(name: string, binding: Binding | undefined, variable: NotebookVariable | undefined): void {
    const { scope } = this.evaluator;
    const before = this.bindings.get(name);
    if (before === binding && scope.variables.get(name) === variable) return;
    this.#versions = undefined;
    if (before && scope.variables.has(name)) before.value = this.evaluator.peek(name);
    if (binding) this.bindings.set(name, binding);
    else this.bindings.delete(name);
    scope.declare(name, variable);
    if (binding && variable && !variable.fixedId && !Object.is(this.evaluator.peek(name), binding.value)) {
      try {
        variable.set(binding.value);
      } catch {
        // It is now declared as a constant, and the cell that assigns to it is marked.
      }
    }
  }

  /** Has an older binding stand for a new one of the same version. */
  renew(old: Binding, now: Binding): void {
    this.bindings.set(old.name, Object.assign(old, now));
  }

  declared(name: string): VariableEffect {
    const { evaluator } = this;
    const binding = {
      ...this.#bindingOf(name, evaluator.peek(name)),
      variable: evaluator.scope.variables.get(name),
    };
    this.bindings.set(name, binding);
    this.#versions = undefined;
    return { type: "bind", binding };
  }

  /** Call before plain code runs. What nodes and timers did to variables is not charged to that code. */
  beforeCode(reads: readonly string[]): void {
    for (const binding of this.#variablesAmong(reads)) {
      const value = this.evaluator.peek(binding.name);
      if (!this.mayHaveDrifted && Object.is(value, binding.value)) continue;
      binding.value = value;
      binding.live.hash = this.#hashOf(value);
    }
  }

  /** `reads`: all that the code may have reached. */
  afterCode({ program, variables }: Instance, reads: readonly string[]): VariableEffect[] {
    const { scope } = this.evaluator;
    const effects: VariableEffect[] = [];
    const bind = (binding: Binding) => {
      this.bindings.set(binding.name, binding);
      effects.push({ type: "bind", binding });
    };
    const written = new Set(
      program.statements.flatMap(({ writes, readsNow }) => writes.filter((name) => readsNow.includes(name))),
    );
    const changed = new Set<Binding>();
    for (const binding of this.#variablesAmong(reads)) {
      const { name, live } = binding;
      if (variables.has(name)) continue;
      const value = this.evaluator.peek(name);
      if (!Object.is(value, binding.value)) bind(this.#bindingOf(name, value));
      else if (live.hash === undefined || this.#rehash(binding)) changed.add(binding);
    }
    // Another variable may hold the same object.
    if (changed.size > 0)
      for (const other of this.#variablesAmong(this.bindings.keys()))
        if (!variables.has(other.name) && !changed.has(other) && this.#rehash(other)) changed.add(other);
    for (const { name, live } of changed)
      effects.push({ type: "mutate", name, version: (live.version = uniqueName()) });

    for (const [name, { get }] of variables) {
      const variable = scope.variables.get(name);
      // After an error, a declaration that was not reached has been taken back.
      if (variable?.get !== get) continue;
      const from = program.imports.find(({ names }) => names.some(({ local }) => local === name));
      bind({
        ...(from ? this.#importOf(name, from) : this.#bindingOf(name, this.evaluator.peek(name))),
        variable,
      });
    }
    for (const path of [...written].filter((name) => name.includes("."))) {
      const name = variableName(path);
      const version = uniqueName();
      const live = Object.assign(this.bindings.get(name)?.live ?? {}, { version });
      if (!scope.variables.has(name)) bind({ name, version, live, value: undefined, reads: new Set() });
    }
    if (effects.length > 0) this.#versions = undefined;
    return effects;
  }

  /** The variables that calling code which reads these names could change. */
  changeableThrough(reads: readonly string[], bindingOf: (name: string) => Binding | undefined): string[] {
    const found: string[] = [];
    const names = new Set(reads);
    for (const name of names) {
      const binding = bindingOf(name);
      if (!binding || binding.variable?.fixedId || !isObject(binding.value)) continue;
      const { value, live } = binding;
      for (const next of binding.reads) names.add(next);
      if (typeof value === "function") found.push(...(compiledFrom(value)?.code.writes ?? []));
      if (!isPolars(value) && (typeof value !== "function" || live.hash === undefined)) found.push(name);
    }
    return found;
  }

  #variablesAmong(names: Iterable<string>): Binding[] {
    return [...names].flatMap((name) => {
      const variable = this.evaluator.scope.variables.get(name);
      return (variable && !variable.fixedId && this.bindings.get(name)) || [];
    });
  }

  #bindingOf(name: string, value: unknown): Binding {
    const hash = this.#hashOf(value);
    // Two equal objects are still two: another variable may hold the older one.
    const hasIdentity =
      isObject(value) && !(typeof value === "function" && compiledFrom(value)?.code.signature);
    const version = hasIdentity || hash === undefined ? uniqueName() : hash;
    const reads = this.evaluator.scope.variables.get(name)?.readsLater ?? new Set();
    return { name, value, version, reads, live: { version, hash } };
  }

  #importOf(name: string, { specifier, names }: Import): Binding {
    const { imported } = names.find(({ local }) => local === name)!;
    const version = `${specifier} ${imported} ${[...this.evaluator.filesBehind(specifier)]}`;
    const module = moduleNameIn(specifier);
    return { name, value: undefined, version, reads: new Set(module ? [module] : []), live: { version } };
  }

  /** Whether the value differs from when it was last hashed. */
  #rehash({ value, live }: Binding): boolean {
    if (!isObject(value) || live.hash === undefined) return false;
    return live.hash !== (live.hash = this.#hashOf(value));
  }

  /** Undefined if a change could go unseen. */
  #hashOf(value: unknown): string | undefined {
    if (isLazyFrame(value)) return "";
    if (isDataFrame(value) || isSeries(value)) return revisionOf(value);
    const content = digest(value, this.mostParts);
    return content?.opaques.every(isStateless) ? content.hash : undefined;
  }
}
