import type { Expr, Series } from "nodejs-polars";
import { bindingModule, invoke, pl } from "../binding.js";
import { isSeries } from "../kinds.js";
import { evaluate } from "../plans.js";
import type { Method } from "./correction.js";
import type { Callable } from "../binding.js";

/** Calls an expression's method on a Series. Other Series among the arguments become columns beside it. */
export function throughExpr(
  series: Series,
  args: readonly unknown[],
  method: (expr: Expr) => Callable,
): Series {
  const others = args.filter(isSeries).filter(({ length }) => length === series.length);
  return evaluate([series, ...others], (self, ...columns) => {
    const given = args.map((arg) => (isSeries(arg) ? (columns[others.indexOf(arg)] ?? arg) : arg));
    return method(self)(...given) as Expr;
  });
}

/** A Series' method that is the expression's method of this name. */
export const onSeries =
  (name: string): Method<Series> =>
  (self, _, ...args) =>
    throughExpr(
      self,
      args,
      (expr) =>
        (...given) =>
          invoke(expr, name, ...given),
    );

/** `series.str` and the like, with all that an expression's have. The binding's own are fewer, and drop arguments. */
export function seriesNamespace(series: Series, namespace: "str" | "dt" | "lst"): object {
  const methods = Object.keys(pl().col("")[namespace]).map((name) => {
    const method =
      (expr: Expr) =>
      (...args: unknown[]) =>
        invoke(expr[namespace], name, ...args);
    return [name, (...args: unknown[]) => throughExpr(series, args, method)] as const;
  });
  const own = Object.fromEntries(methods);
  if (namespace !== "str") return own;
  const original = invoke<Record<string, Callable>>(
    bindingModule("series/string"),
    "SeriesStringFunctions",
    series.inner(),
  );
  // The binding's Series always expands `$1`, and an expression does so only if the pattern looks like one.
  const replacing =
    (name: string) =>
    (...args: unknown[]) =>
      (args.length === 2 && typeof args[1] === "string" ? original : own)[name]!(...args);
  // Only a Series can infer the type of its JSON.
  return {
    ...own,
    jsonDecode: original.jsonDecode,
    replace: replacing("replace"),
    replaceAll: replacing("replaceAll"),
  };
}
