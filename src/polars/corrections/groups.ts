import type { DataFrame, Expr, LazyDataFrame } from "nodejs-polars";
import type { LazyGroupBy } from "nodejs-polars/bin/lazy/groupby.js";
import { invoke, pl } from "../binding.js";
import { isExpr } from "../kinds.js";
import { expressionsOf } from "./selections.js";
import { operand } from "./operands.js";
import { forEach, isOptions, type Correction } from "./correction.js";
import { review } from "./review.js";

const OF_EVERY_COLUMN = ["first", "last", "max", "mean", "median", "min", "nUnique", "quantile", "sum"];

/** Also takes the binding's `{ column: "sum" }`. */
function aggregatesOf(args: readonly unknown[]): Expr[] {
  const spelled = args.flat().flatMap((arg) => {
    if (!isOptions(arg) || Object.values(arg).some(isExpr)) return [arg];
    return Object.entries(arg).flatMap(([name, methods]) =>
      [methods].flat().map((method) => invoke(pl().col(name), method as string)),
    );
  });
  return expressionsOf(spelled).map(operand);
}

/** A native lazy group-by can be used only once, so `group` makes one for each call. */
function lazyGroups(frame: LazyDataFrame, group: () => LazyGroupBy) {
  const agg = (...args: unknown[]) => {
    const aggregates = aggregatesOf(args);
    review(frame, aggregates);
    return group().agg(...aggregates);
  };
  const ofEveryColumn = OF_EVERY_COLUMN.map(
    (name) => [name, (...args: unknown[]) => agg(invoke(pl().all(), name, ...args))] as const,
  );
  return {
    ...Object.fromEntries(ofEveryColumn),
    agg,
    head: (count?: number) => group().head(count),
    tail: (count?: number) => group().tail(count),
    len: (name?: string) => group().len(name),
    count: () => group().len("count"),
  };
}

/** A group-by has no `count`, and takes neither named aggregates nor, unless it is lazy, expressions as keys. */
export const grouping: Correction = {
  lazy: {
    ...forEach<LazyDataFrame>(
      "groupByRolling groupByDynamic",
      () => (self, base, options: { by?: unknown }) => {
        const by = [options.by ?? []].flat().map((key): unknown => operand(key)._expr);
        return lazyGroups(self, () => base({ ...options, by }) as LazyGroupBy);
      },
    ),
    groupBy(self, base, ...args: unknown[]) {
      const isOrder = (arg: unknown) =>
        typeof arg === "boolean" || (isOptions(arg) && "maintainOrder" in arg);
      const keys = expressionsOf(args.filter((arg) => arg !== undefined && !isOrder(arg)));
      review(self, keys);
      return lazyGroups(self, () => base(keys, args.find(isOrder)) as LazyGroupBy);
    },
  },
  frame: {
    groupBy(self: DataFrame, base, ...args: unknown[]) {
      const keys = args.filter((arg) => !(isOptions(arg) && "maintainOrder" in arg)).flat();
      const groups = self.lazy().groupBy(keys as string[], keys.length < args.flat().length);
      const collected = ["agg", "count", ...OF_EVERY_COLUMN, ...(keys.some(isExpr) ? ["len"] : [])].map(
        (name) => [
          name,
          (...given: unknown[]) => invoke<LazyDataFrame>(groups, name, ...given).collectSync(),
        ],
      );
      return { ...(base(...keys) as object), ...Object.fromEntries(collected) } as unknown;
    },
  },
};

/** Windows start on the Monday before the first row, so those of a month or a year start on any day. */
export const windowStarts: Correction = {
  lazy: {
    groupByDynamic: (_, base, options: { startBy?: string }) =>
      base({ ...options, startBy: options.startBy ?? "window" }),
  },
};
