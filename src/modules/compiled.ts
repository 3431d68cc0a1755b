// The compiler leaves a marker comment in every function and class, which `toString()` hands back. That ties
// a function value to what its source says, with no wrapper around it and no change to how it behaves.
import type { Signature } from "./module.js";

/** The names from outside a piece of code that it uses. */
export interface Uses {
  readonly reads: readonly string[];
  /** Those of `reads` that it visibly changes: `runs++`, `log.push(x)`. */
  readonly writes: readonly string[];
}

export interface CompiledFunction extends Uses {
  /** A hash of its code without comments, spacing and types. */
  readonly hash: string;
  readonly signature?: Signature;
  /** It uses a variable of an enclosing function or block, which cannot be read from outside. */
  readonly captures: boolean;
  /** Those of `reads` whose content it can learn. `runs++;` and `log.push(x);` alone tell it nothing. */
  readonly observes: readonly string[];
  /** It changes a captured variable or, outside a constructor, a `#private` field. */
  readonly changesHiddenState: boolean;
  /** A class with `#private` members. */
  readonly hasPrivateState: boolean;
}

/** What a name stands for at this moment. */
export type Binding =
  /** Part of the language, of cellflow or of a package, told apart by `id` alone. `refusal`: why a node may not use it. */
  | { readonly kind: "fixed"; readonly id: string; readonly refusal?: string }
  /** `slot` is the variable itself: a new declaration of the name has a new one. */
  | {
      readonly kind: "variable";
      readonly value: unknown;
      readonly slot: object;
      /** Set for a variable of a notebook's module. Assigns to it if it has another value, and tells whether it had. */
      readonly reset?: (value: unknown) => boolean;
    };

/** One evaluation of a cell or a file. Its functions keep it alive. */
export interface Script {
  readonly functions: readonly CompiledFunction[];
  /** The variables that any of its functions changes. */
  readonly assigned?: ReadonlySet<string>;
  lookup(name: string): Binding;
}

export interface Compiled {
  readonly code: CompiledFunction;
  readonly script: Script;
}

const MARKER = /\/\*ƒ(\d+):(\d+)\*\//;
const scripts = new Map<number, WeakRef<Script>>();
const forgetScript = new FinalizationRegistry<number>((id) => scripts.delete(id));
const known = new WeakMap<object, Compiled | null>();
let lastScriptId = 0;

export const nextScriptId = (): number => ++lastScriptId;
export const markerFor = (scriptId: number, index: number): string => `/*ƒ${scriptId}:${index}*/`;

export function registerScript(id: number, script: Script): void {
  scripts.set(id, new WeakRef(script));
  forgetScript.register(script, id);
}

/** Undefined for a function that did not go through cellflow's compiler. */
export function compiledFrom(fn: object): Compiled | undefined {
  let found = known.get(fn);
  if (found === undefined) {
    const [, id, index] = MARKER.exec(Function.prototype.toString.call(fn)) ?? [];
    const script = scripts.get(Number(id))?.deref();
    const code = script?.functions[Number(index)];
    known.set(fn, (found = script && code ? { code, script } : null));
  }
  return found ?? undefined;
}

/** The declaration that made a value. It stands in for what cannot be seen inside the value, as in `memoize(_f)`. */
export interface Origin {
  readonly script: Script;
  readonly reads: readonly string[];
}

export const origins = new WeakMap<object, Origin>();
