import { CellflowError } from "../../src/base/errors.js";
import { isBuiltIn, lookupGlobal, withGlobalFallback } from "../../src/compiler/globals.js";
import { bindingOf, publish, type OuterScope, type Variable } from "../../src/compiler/variable.js";
import type { Binding } from "../../src/modules/compiled.js";

export interface NotebookVariable extends Variable {
  /** On the scope's clock. */
  declaredAt: number;
  /** The names that the functions in its value use. */
  readonly readsLater: Set<string>;
}

/** What the scope needs to know of the live flow. */
export interface FlowNames {
  /** When the node was last defined, on the scope's clock; undefined if there is no such node. */
  definedAt(name: string): number | undefined;
  nodeNames(): Iterable<string>;
  /** Why a function of this name is no node, as a sentence after a space. */
  absence?(name: string): string | undefined;
  /** The value that was computed for the running plain cell. */
  nodeValue(name: string): unknown;
  /** The functions of a live module. */
  namespace(module: string): object | undefined;
}

export const parameterAdvice = (name: string): string =>
  `"${name}" is a node, so it has to be a parameter of the function that uses it.`;

/** The id that importing the same thing gives, so that adding the import changes no fingerprint. */
const providedId = (name: string) => (name === "pl" ? "nodejs-polars#default" : `cellflow#${name}`);

const NO_FLOW: FlowNames = {
  definedAt: () => undefined,
  nodeNames: () => [],
  nodeValue: () => undefined,
  namespace: () => undefined,
};

/** The names that a notebook's cells share. They are never put on `globalThis`, so they break nothing. */
export class NotebookScope {
  readonly variables = new Map<string, NotebookVariable>();
  readonly provided = new Map<string, () => unknown>();
  flow = NO_FLOW;
  /** In a plain cell a node's name is its value. */
  readonly plain = this.view(true);
  readonly forModules = this.view(false);
  /** Orders definitions. A page sets it to the place of the running cell. */
  clock = 0;
  /** Variables that a node defined later outranks in plain cells. */
  private readonly outranked = new Set<string>();

  tick(): number {
    return ++this.clock;
  }

  declare(name: string, variable: NotebookVariable | undefined): void {
    this.outranked.delete(name);
    if (variable) this.variables.set(name, variable);
    else this.variables.delete(name);
    for (const { object } of [this.plain, this.forModules]) {
      if (variable) publish(object, name, variable);
      else Reflect.deleteProperty(object, name);
    }
  }

  /** Call after the flow has changed. Returns the variables that a node has just come to outrank. */
  rerank(names: Iterable<string> = this.variables.keys()): string[] {
    const newly: string[] = [];
    for (const name of names) {
      const variable = this.variables.get(name);
      if (!variable) continue;
      const isOutranked = (this.flow.definedAt(name) ?? 0) > variable.declaredAt;
      if (isOutranked === this.outranked.has(name)) continue;
      if (isOutranked) {
        this.outranked.add(name);
        Reflect.deleteProperty(this.plain.object, name);
        newly.push(name);
      } else this.declare(name, variable);
    }
    return newly;
  }

  /** In a plain cell, the name stands for a node's value. */
  meansNode(name: string): boolean {
    return (!this.variables.has(name) || this.outranked.has(name)) && this.flow.definedAt(name) !== undefined;
  }

  private view(isPlain: boolean): OuterScope {
    const isNode = (name: string) =>
      this.meansNode(name) && (isPlain || !(this.variables.has(name) || this.provided.has(name)));
    const find = (name: string): (() => unknown) | undefined => {
      if (isNode(name)) {
        if (isPlain) return () => this.flow.nodeValue(name);
        return () => {
          throw new CellflowError(parameterAdvice(name));
        };
      }
      const namespace = this.flow.namespace(name);
      return this.provided.get(name) ?? (namespace && (() => namespace));
    };
    const lookup = (name: string): Binding => {
      if (isNode(name)) return { kind: "fixed", id: "node", refusal: parameterAdvice(name) };
      const variable = this.variables.get(name);
      if (variable) return bindingOf(variable);
      if (this.provided.has(name)) return { kind: "fixed", id: providedId(name) };
      const namespace = this.flow.namespace(name);
      return namespace ? { kind: "variable", value: namespace, slot: namespace } : lookupGlobal(name);
    };
    const candidates = () => [...this.variables.keys(), ...this.flow.nodeNames(), ...this.provided.keys()];
    return {
      object: Object.create(
        withGlobalFallback({ find, candidates, absence: (name) => this.flow.absence?.(name) }),
      ) as object,
      lookup,
      isBuiltIn: (name) =>
        isBuiltIn(name) &&
        !this.variables.has(name) &&
        !this.provided.has(name) &&
        !(isPlain && this.meansNode(name)),
    };
  }
}
