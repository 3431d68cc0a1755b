import type { DataFrame, DataType, Expr, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { frameOf, invoke, nativeExpr, pl } from "../binding.js";
import { isInteger } from "../dtypes.js";
import { isDataFrame, isExpr, isSeries } from "../kinds.js";
import { hasNoted, noteOnce } from "../notes.js";
import { integerLiteral } from "../plans.js";
import { forEach, type Correction } from "./correction.js";
import { isWhole, literalFor, operand } from "./operands.js";
import { throughExpr } from "./series-namespaces.js";

const ARITHMETIC = "add plus sub minus mul multiplyBy rem modulo floorDiv";
const COMPARISONS =
  "eq equals neq notEquals gt greaterThan gtEq greaterThanEquals lt lessThan ltEq lessThanEquals";

function combine(
  self: Series,
  name: string,
  other: unknown,
  base: ((other: unknown) => unknown) | undefined,
) {
  if (isExpr(other))
    throw new CellflowError(
      "A Series combines with a value or another Series. For an expression, use frame.select(expression).",
    );
  if (Array.isArray(other)) other = pl().Series("", other);
  const { variant } = self.dtype as DataType;
  if (isSeries(other)) {
    const wraps = /^(sub|minus)$/.test(name) && variant.startsWith("UInt") && self.lt(other).any();
    if (wraps) return widened(self).sub(widened(other));
    if (base) return base(other);
  } else if (base && variant === "Float64" && typeof other === "number") return base(other);
  // Division by a plain number never rounds, as on an expression.
  const given = isSeries(other)
    ? other
    : /^div/.test(name) && isWhole(other)
      ? pl().lit(Number(other))
      : literalFor(other);
  return throughExpr(widened(self), [given], (expr) => (arg) => invoke(expr, name, arg));
}

/** Narrow and unsigned integers would wrap around, as in `counts.sub(5)`. */
function widened(series: Series): Series {
  if (!isInteger(series.dtype as DataType)) return series;
  const wide = series.cast(pl().Int64);
  return wide.nullCount() === series.nullCount() ? wide : series;
}

/** The binding combines a plain value only with a Series of floats. */
export const seriesWithValues: Correction = {
  series: forEach<Series>(
    `${ARITHMETIC} ${COMPARISONS} div divideBy trueDiv`,
    (name) => (self, base, other: unknown) => combine(self, name, other, base),
  ),
  frame: forEach<DataFrame>(
    "add plus sub minus mul multiplyBy rem modulo div divideBy",
    (name) => (self, _, other: unknown) =>
      frameOf(
        self
          .getColumns()
          .map((each) => invoke<Series>(each, name, isDataFrame(other) ? other.getColumn(each.name) : other)),
      ),
  ),
};

/** The binding's bigint is unsigned, and with a signed column it gives floats, which lose digits. */
export const exprWithBigInts: Correction = {
  expr: forEach<Expr>(
    `add plus sub minus mul multiplyBy rem modulo ${COMPARISONS} fillNull`,
    () => (_, base, other: unknown) => base(typeof other === "bigint" ? integerLiteral(other) : other),
  ),
};

export const hasNotedDivision = (): boolean => hasNoted("div");

export function noteDivision(): void {
  noteOnce(
    "div",
    "div of two integer columns rounded down: 7 by 2 gives 3. Use trueDiv for 3.5, or floorDiv to round on purpose.",
  );
}

/** Integer `div` integer rounds down without a word. */
export const division: Correction = {
  expr: {
    trueDiv: (self, _, other: unknown) => nativeExpr(self, "trueDiv", operand(other)._expr),
    floorDiv: (self, _, other: unknown) =>
      nativeExpr(self, "floordiv", (isWhole(other) ? integerLiteral(other) : operand(other))._expr),
  },
  series: forEach<Series>("div", () => (self, base, other: unknown) => {
    const quotient = base(other) as Series;
    const mayRound = !hasNotedDivision() && isInteger(quotient.dtype);
    if (mayRound && !quotient.cast(pl().Float64).seriesEqual(self.trueDiv(other), true)) noteDivision();
    return quotient;
  }),
};
