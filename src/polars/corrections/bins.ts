import type { Expr } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { pl } from "../binding.js";
import { applied } from "../plans.js";
import type { BinOptions } from "../types.js";
import { forEach, type Correction } from "./correction.js";
import { onSeries } from "./series-namespaces.js";

function rising(numbers: readonly number[], what: string): number[] {
  const sorted = [...numbers].sort((a, b) => a - b);
  if (sorted.some((each, at) => !Number.isFinite(each) || each === sorted[at - 1]))
    throw new CellflowError(`Use finite ${what} that all differ. The outer bins reach to infinity already.`);
  return sorted;
}

/** The label of the bin that each value is in.  */
function binned(values: Expr, breaks: readonly Expr[], { labels, leftClosed = false }: BinOptions): Expr {
  const { lit, when, concatString } = pl();
  if (labels && labels.length !== breaks.length + 1)
    throw new CellflowError(
      `There are ${breaks.length + 1} bins and ${labels.length} labels. Use one label for each.`,
    );
  const edges = [
    lit("-inf"),
    ...breaks.map((edge) => edge.cast(pl().Utf8).str.replace(/\.0$/, "")),
    lit("inf"),
  ];
  const labelOf = (bin: number): Expr => {
    if (labels) return lit(labels[bin]);
    const parts = [
      lit(leftClosed ? "[" : "("),
      edges[bin]!,
      lit(", "),
      edges[bin + 1]!,
      lit(leftClosed ? ")" : "]"),
    ];
    return concatString(parts, "") as Expr;
  };
  /** Halving keeps the expression shallow when there are many bins. */
  const among = (low: number, high: number): Expr => {
    if (low === high) return labelOf(low);
    const middle = (low + high) >> 1;
    const isBelow = leftClosed ? values.lt(breaks[middle]) : values.ltEq(breaks[middle]);
    return when(isBelow)
      .then(among(low, middle))
      .otherwise(among(middle + 1, high));
  };
  // The first branch gives the result its name, and is null wherever it is taken.
  return when(values.isNull())
    .then(values.cast(pl().Utf8))
    .otherwise(among(0, breaks.length))
    .cast(pl().Categorical);
}

/** NaN is in no bin. Multiplying, unlike a cast, refuses text. `when` fails on some columns of several chunks. */
const floatsOf = (expr: Expr) => applied("Rechunk", expr.mul(1).fillNan(null));

export const bins: Correction = {
  expr: {
    cut: (self, _, breaks: number[], options: BinOptions = {}) =>
      binned(
        floatsOf(self),
        rising(breaks, "breaks").map((edge) => pl().lit(edge)),
        options,
      ),
    qcut(self, _, quantiles: number | number[], options: BinOptions = {}) {
      const shares = Array.isArray(quantiles)
        ? rising(quantiles, "quantiles")
        : Array.from({ length: quantiles - 1 }, (_, at) => (at + 1) / quantiles);
      const values = floatsOf(self);
      return binned(
        values,
        shares.map((share) => values.quantile(share, "linear")),
        options,
      );
    },
  },
  series: forEach("cut qcut", onSeries),
};
