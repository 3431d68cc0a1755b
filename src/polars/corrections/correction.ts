import type { DataFrame, Expr, LazyDataFrame, Series } from "nodejs-polars";
import { isPlainObject } from "../../base/plain-object.js";
import type { Callable } from "../binding.js";

/** Takes the place of a method. `base` is the method as it was, bound to `self`. */
export type Method<Self> = (self: Self, base: Callable, ...args: never[]) => unknown;
export type Methods<Self> = Readonly<Record<string | symbol, Method<Self>>>;

/** One fault of the binding, or one thing that it lacks. */
export interface Correction {
  readonly series?: Methods<Series>;
  readonly frame?: Methods<DataFrame>;
  readonly lazy?: Methods<LazyDataFrame>;
  readonly expr?: Methods<Expr>;
  /** The namespaces of an expression. A Series' namespaces go through them. */
  readonly str?: Methods<Expr>;
  readonly dt?: Methods<Expr>;
  readonly lst?: Methods<Expr>;
  /** Those of `pl`. */
  readonly functions?: Methods<undefined>;
  /** For what is no method. */
  install?(): void;
}

/** The same correction for each of several methods. */
export const forEach = <Self>(names: string, method: (name: string) => Method<Self>): Methods<Self> =>
  Object.fromEntries(names.split(" ").map((name) => [name, method(name)]));

/** A plain object that is none of polars' own, which are plain too. */
export const isOptions = (value: unknown): value is Record<string, unknown> =>
  isPlainObject(value) && !Reflect.get(value, Symbol.toStringTag);

/** Arguments by name, whether they were given in order or, from any place on, as an object of options. */
export function named<Options>(
  names: readonly (keyof Options)[],
  args: readonly unknown[],
): Partial<Options> {
  const entries = args.flatMap((arg, index) =>
    isOptions(arg) ? Object.entries(arg) : [[names[index], arg]],
  );
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Partial<Options>;
}
