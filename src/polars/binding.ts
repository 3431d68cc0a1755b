// The modules of nodejs-polars, and its native objects. The binding calls its own exports through their modules,
// so what is replaced there holds for the binding's own code too.
import { createRequire } from "node:module";
import type Polars from "nodejs-polars";
import type { DataFrame, Expr, LazyDataFrame, Series } from "nodejs-polars";

export type Callable = (...args: unknown[]) => unknown;
export type Module = Record<string, unknown>;

const modules = new Map<string, Module>();

/** A file of the binding, by its path in `bin/`. */
export function bindingModule(path: string): Module {
  let module = modules.get(path);
  if (!module) {
    const require = createRequire(import.meta.url);
    // The binding's files import one another in cycles, which resolve only from its entry.
    require("nodejs-polars/bin/index.js");
    modules.set(path, (module = require(`nodejs-polars/bin/${path}.js`) as Module));
  }
  return module;
}

export const pl = (): typeof Polars => bindingModule("index").default as typeof Polars;
export const addon = (): Module => bindingModule("internals/polars_internal").default as Module;

/** Calls a method that has no type declaration. */
export const invoke = <Result = object>(holder: unknown, method: string, ...args: unknown[]): Result =>
  (holder as Record<string, Callable>)[method]!(...args) as Result;

export const wrapSeries = (native: object): Series =>
  invoke(bindingModule("series/index"), "_Series", native);
export const wrapFrame = (native: object): DataFrame =>
  invoke(bindingModule("dataframe"), "_DataFrame", native);
export const wrapExpr = (native: object): Expr => invoke(bindingModule("lazy/expr/index"), "_Expr", native);
export const wrapLazy = (native: object): LazyDataFrame =>
  invoke(bindingModule("lazy/dataframe"), "_LazyDataFrame", native);

/** The frame with these columns. */
export function frameOf(columns: readonly Series[]): DataFrame {
  const NativeFrame = addon().JsDataFrame as new (columns: unknown[]) => object;
  return wrapFrame(new NativeFrame(columns.map((column): unknown => column.inner())));
}

/** A method of the native expression that the binding does not offer. */
export const nativeExpr = (expr: Expr, method: string, ...args: unknown[]): Expr =>
  wrapExpr(invoke(expr._expr, method, ...args));
