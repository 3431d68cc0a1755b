import type { Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { pl } from "../binding.js";
import { isExpr, isSeries } from "../kinds.js";
import { allOf, operand } from "./operands.js";
import { forEach, isOptions, type Correction, type Method } from "./correction.js";
import { onSeries } from "./series-namespaces.js";

/** Expressions from lists of them, and from objects whose keys name them. */
export const expressionsOf = (args: readonly unknown[]): unknown[] =>
  args.flat(3).flatMap((arg) => {
    if (!isOptions(arg)) return [arg];
    return Object.entries(arg).map(([name, value]) =>
      operand(Array.isArray(value) ? pl().Series(value) : value).alias(name),
    );
  });

/** `withColumns({ y: expr })` throws, with no message. */
export const namedColumns: Correction = {
  frame: {
    withColumns: (_, base, ...args) => base(...expressionsOf(args)),
    select(self, base, ...args) {
      const isPattern = (each: unknown) =>
        typeof each === "string" && /^(\*|\^.*\$)$/.test(each) && !self.columns.includes(each);
      return base(
        ...expressionsOf(args).map((each) => (isSeries(each) || isPattern(each) ? operand(each) : each)),
      );
    },
  },
  lazy: forEach(
    "withColumns select",
    () =>
      (_, base, ...args) =>
        base(...expressionsOf(args)),
  ),
};

const filterByAll: Method<unknown> = (_, base, ...args: unknown[]) => {
  const conditions = args.flatMap((arg): unknown[] => {
    if (typeof arg === "function")
      throw new CellflowError('A filter takes an expression. Write frame.filter(pl.col("a").gt(1)).');
    if (!Array.isArray(arg)) return [arg];
    return arg.some(isExpr) ? arg : [pl().Series("", arg, pl().Bool)];
  });
  return base(allOf(conditions));
};

/** `filter(a, b)` drops the second condition. */
export const conditions: Correction = {
  frame: { filter: filterByAll, where: filterByAll },
  lazy: { filter: filterByAll },
  expr: { filter: filterByAll, where: filterByAll, or: (_, base, other: unknown) => base(operand(other)) },
  series: { filter: (_, base, mask: unknown) => base(isOptions(mask) ? mask.predicate : mask) },
};

/** These take a column's name for text, so `pl.sumHorizontal(["a", "b"])` is "ab". */
export const columnNames: Correction = {
  functions: {
    ...forEach(
      "struct allHorizontal anyHorizontal minHorizontal maxHorizontal sumHorizontal",
      () =>
        (_, base, ...args) =>
          base(expressionsOf(args).map((each) => (typeof each === "string" ? pl().col(each) : each))),
    ),
    argSortBy: (_, base, by: unknown[], ...rest) => base(by.map(operand), ...rest),
  },
};

/** The binding's methods for a Series select it by its name, which fails for a name such as `^a$`. */
export const seriesNames: Correction = {
  series: forEach<Series>(
    "cumCount cumSum cumMin cumMax cumProd ewmMean ewmStd ewmVar interpolate peakMax peakMin clip shiftAndFill rollingMax rollingMean " +
      "rollingMin rollingSum rollingStd rollingVar rollingMedian rollingQuantile rollingSkew",
    onSeries,
  ),
};

/** The binding renames one column after another, so two names cannot be swapped. */
export const renaming: Correction = {
  frame: {
    rename(self, _, mapping: Record<string, string>) {
      for (const name of Object.keys(mapping)) self.getColumn(name);
      const frame = self.clone();
      frame.columns = self.columns.map((name) => (Object.hasOwn(mapping, name) ? mapping[name]! : name));
      return frame;
    },
  },
};
