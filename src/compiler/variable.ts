import { messageOf } from "../base/errors.js";
import type { Binding } from "../modules/compiled.js";

/** A top-level variable or import of a cell or a file. */
export interface Variable {
  /** Throws before its declaration has run, or if its import is gone. */
  readonly get: () => unknown;
  readonly set: (value: unknown) => void;
  /** See `Binding`. */
  readonly reset?: (value: unknown) => boolean;
  /** For an import from a package, which does not change while the process lives. */
  readonly fixedId?: () => string | undefined;
}

/** Where code finds the names that it does not declare. */
export interface OuterScope {
  /** Compiled code reads and writes them as its properties. */
  readonly object: object;
  lookup(name: string): Binding;
  isBuiltIn(name: string): boolean;
}

export function bindingOf(variable: Variable, slot: object = variable): Binding {
  try {
    const id = variable.fixedId?.();
    return id === undefined
      ? { kind: "variable", value: variable.get(), slot, reset: variable.reset }
      : { kind: "fixed", id };
  } catch (error) {
    return { kind: "fixed", id: `unreadable: ${messageOf(error)}` };
  }
}

export function publish(object: object, name: string, { get, set }: Variable): void {
  Object.defineProperty(object, name, { get, set, configurable: true });
}
