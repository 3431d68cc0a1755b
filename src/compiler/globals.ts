import { didYouMean } from "../base/errors.js";
import type { Binding } from "../modules/compiled.js";
import type { OuterScope } from "./variable.js";

const BUILT_IN = new Set(Object.getOwnPropertyNames(globalThis));
const BUILT_IN_BINDING: Binding = { kind: "fixed", id: "" };
const slots = new Map<string, object>();

export const isBuiltIn = (name: string): boolean => BUILT_IN.has(name);

/** `path` is a global's name, `globalThis.name` or `process.env.NAME`. */
export function lookupGlobal(path: string): Binding {
  const name = path.replace(/^globalThis\./, "");
  const isEnvironment = name.startsWith("process.env.") || name === "process.env";
  if (!isEnvironment && (BUILT_IN.has(name) || name.startsWith("process."))) return BUILT_IN_BINDING;
  if (!isEnvironment && !(name in globalThis)) return { kind: "fixed", id: "undeclared" };
  if (!slots.has(name)) slots.set(name, {});
  const value: unknown = !isEnvironment
    ? Reflect.get(globalThis, name)
    : name === "process.env"
      ? { ...process.env }
      : process.env[name.slice("process.env.".length)];
  return { kind: "variable", value, slot: slots.get(name) as object };
}

export interface Names {
  /** How to get the value of a name that comes before the globals. */
  find(name: string): (() => unknown) | undefined;
  candidates(): Iterable<string>;
  /** Explains why a name that the user has defined somewhere is not available. */
  absence?(name: string): string | undefined;
}

/** The end of a chain of scopes: `names`, then whatever has been put on `globalThis`, then an error. */
export function withGlobalFallback(names: Names): object {
  const undeclared = (name: string) =>
    new ReferenceError(
      `${name} is not defined.${names.absence?.(name) ?? didYouMean(name, names.candidates())}`,
    );
  return new Proxy(Object.create(null) as object, {
    has: (_, name: string) => names.find(name) !== undefined || name in globalThis,
    get(_, name: string): unknown {
      const get = names.find(name);
      if (get) return get();
      if (name in globalThis) return Reflect.get(globalThis, name);
      throw undeclared(name);
    },
    set(_, name: string, value) {
      if (name in globalThis) return Reflect.set(globalThis, name, value);
      if (!names.find(name)) throw undeclared(name);
      throw new TypeError(
        `${name} is not a variable, so it cannot be assigned. Declare one with const or let; or, for a node, use %overrides or %%mutate.`,
      );
    },
  });
}

/** The globals, with some of cellflow's own names before them. */
export function globalsWith(provided: ReadonlyMap<string, () => unknown>): OuterScope {
  return {
    object: withGlobalFallback({ find: (name) => provided.get(name), candidates: () => provided.keys() }),
    lookup: (name) => (provided.has(name) ? { kind: "fixed", id: "cellflow" } : lookupGlobal(name)),
    isBuiltIn,
  };
}

/** The global path that an import stands for, if the environment can be read through it. */
export function processPath(specifier: string, imported: string): "process" | "process.env" | undefined {
  if (specifier !== "process" && specifier !== "node:process") return undefined;
  if (imported === "env") return "process.env";
  return imported === "default" || imported === "*" ? "process" : undefined;
}
