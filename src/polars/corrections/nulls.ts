import type { DataType, Expr } from "nodejs-polars";
import { frameOf, pl } from "../binding.js";
import { isNumber } from "../dtypes.js";
import { isExpr } from "../kinds.js";
import { column } from "../plans.js";
import { type Correction } from "./correction.js";
import { literalFor } from "./operands.js";
import { throughExpr } from "./series-namespaces.js";

const STRATEGIES: readonly unknown[] = ["backward", "forward", "mean", "min", "max", "zero", "one"];
const isStrategy = (fill: unknown) =>
  STRATEGIES.includes((fill as { strategy?: unknown } | null)?.strategy ?? fill);

function suits(dtype: DataType, value: unknown): boolean {
  if (typeof value === "string") return dtype.variant === "String" || dtype.variant === "Categorical";
  if (typeof value === "boolean") return dtype.variant === "Bool";
  return value instanceof Date ? dtype.variant.startsWith("Date") : isNumber(dtype);
}

const filled = (expr: Expr, dtype: DataType, value: unknown) =>
  expr.fillNull(value instanceof Date ? pl().lit(value).cast(dtype) : literalFor(value));

/** A Series and a frame take only a strategy, and a lazy frame writes a number into text columns too. */
export const fillingNulls: Correction = {
  series: {
    fillNull: (self, base, fill: unknown) =>
      isStrategy(fill)
        ? base(fill)
        : throughExpr(self, [fill], (expr) => (value) => filled(expr, self.dtype, value)),
  },
  frame: {
    fillNull(self, base, fill: unknown) {
      if (isStrategy(fill)) return base((fill as { strategy?: unknown }).strategy ?? fill);
      if (isExpr(fill)) return self.lazy().fillNull(fill).collectSync();
      return frameOf(
        self.getColumns().map((each) => (suits(each.dtype, fill) ? each.fillNull(fill as number) : each)),
      );
    },
  },
  lazy: {
    fillNull(self, base, fill: unknown) {
      if (isExpr(fill)) return base(fill);
      if (isStrategy(fill)) return self.withColumns(pl().all().fillNull(fill));
      const suited = self
        .limit(0)
        .collectSync()
        .getColumns()
        .filter((each) => suits(each.dtype, fill));
      return self.withColumns(...suited.map((each) => filled(column(each.name), each.dtype, fill)));
    },
  },
};
