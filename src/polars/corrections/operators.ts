import type { DataType, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { nativeExpr, pl } from "../binding.js";
import { isSeries } from "../kinds.js";
import { noteOnce } from "../notes.js";
import { type Correction, type Methods } from "./correction.js";
import { throughExpr } from "./series-namespaces.js";

const METHOD_FOR_OPERATORS = "Use add, sub, mul, trueDiv, gt, lt or eq, as in";

function refusingOperators(kind: string, example: string): Methods<{ toString(): string }> {
  return {
    [Symbol.toPrimitive](self, _, hint: string) {
      const advice = `JavaScript's operators do not work on ${kind}. ${METHOD_FOR_OPERATORS} ${example}.`;
      if (hint === "number") throw new CellflowError(advice);
      // `"Result: " + series` is sound, and cannot be told from `series + 1`.
      if (hint === "default") noteOnce(kind, `+ or == turned ${kind} into text. ${advice}`);
      return self.toString();
    },
  };
}

/** `series * 2` is NaN, and `series > 2` is false. */
export const operators: Correction = {
  series: refusingOperators("a Series", "series.mul(2)"),
  expr: refusingOperators("an expression", 'pl.col("a").mul(2)'),
  frame: refusingOperators("a frame", 'frame.withColumns(pl.col("a").mul(2))'),
};

/** The binding compares the values with a list of floats, or of datetimes, whatever their own type. */
export const membership: Correction = {
  expr: {
    isIn(self, base, other: unknown, nullsEqual?: boolean) {
      if (!Array.isArray(other) && !(other instanceof Set) && !isSeries(other))
        return base(other, nullsEqual);
      let values = pl().Series("", other as unknown[]) as Series;
      if (values.nullCount() === values.length) values = pl().Series("", values.toArray(), pl().Null);
      const dtype = values.dtype as DataType;
      const own = dtype.variant === "Datetime" ? self.cast(dtype, true) : self;
      return nativeExpr(own, "isIn", pl().lit(values).inner(), nullsEqual ?? false);
    },
  },
  series: {
    isIn: (self, _, other: unknown, nullsEqual?: boolean) =>
      throughExpr(self, [], (expr) => () => expr.isIn(other, nullsEqual)),
  },
};
