// What the rules measure on a column: a Series or an array. Null counts as missing, as NaN does.
import type { DataFrame, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { isSeries } from "../../polars/kinds.js";
import { polars } from "../../polars/load.js";
import { describe } from "../../graph/protocol/arguments.js";
import { MOST_ROWS, rowsAt, type CheckResult } from "./result.js";

export const isNumeric = (value: unknown) =>
  ["number", "bigint"].includes(typeof value) || value instanceof Date;
export const isMissing = (value: unknown) => value === null || value === undefined || Number.isNaN(value);
export const isColumn = (value: unknown) => isSeries(value) || Array.isArray(value);

export function unsuitable(wanted: string, value: unknown): CellflowError {
  return new CellflowError(
    `This check needs ${wanted}, but the value is ${describe(value)}. Choose another rule, or use checkOutputCustom.`,
  );
}

export function offenders(column: Series | DataFrame, offends: Series, fault: string): CheckResult {
  const positions = offends.argTrue();
  const message = `${positions.length} of ${offends.length} ${isSeries(column) ? "values" : "rows"} ${positions.length === 1 ? "is" : "are"} ${fault}.`;
  return positions.length === 0
    ? { passes: true, message }
    : { passes: false, message, rows: rowsAt(column, positions.head(MOST_ROWS).toArray() as number[]) };
}

export function textsOf(items: readonly unknown[]): Series {
  return polars().Series(
    "value",
    items.map((item) => (item == null ? null : String(item))),
    polars().Utf8,
  );
}

/** The column, and its values as floats named `value`, with null for NaN and milliseconds for dates. */
export function numbersOf(value: unknown): { column: Series; numbers: Series } {
  const pl = polars();
  const isNumbers = Array.isArray(value) && value.every((item) => isNumeric(item) || isMissing(item));
  const column = isNumbers
    ? pl.Series(
        "value",
        value.map((item) => (item == null ? null : Number(item))),
        pl.Float64,
      )
    : value;
  if (!isSeries(column)) throw unsuitable("a Series or an array of numbers", value);
  const { variant } = column.dtype;
  if (!/^(U?Int|Float|Decimal|Bool|Date|Null)/.test(variant))
    throw new CellflowError(
      `This check needs numbers or dates, but the Series holds ${variant}. Cast it, or choose another rule.`,
    );
  const own = variant.startsWith("Date")
    ? pl.col("value").cast(pl.Datetime("ms")).cast(pl.Int64)
    : pl.col("value");
  return {
    column,
    numbers: column
      .alias("value")
      .toFrame()
      .select(own.cast(pl.Float64).fillNan(pl.lit(null)))
      .getColumn("value"),
  };
}

export function statistic(value: unknown, name: "mean" | "std"): number {
  const frame = numbersOf(value).numbers.toFrame();
  return (frame.select(polars().col("value")[name]()).getColumn("value").get(0) as number | null) ?? NaN;
}

export function missingIn(value: unknown): { result: CheckResult; fraction: number } {
  if (!isColumn(value)) throw unsuitable("a Series or an array", value);
  const column = isSeries(value)
    ? value
    : textsOf((value as unknown[]).map((item) => (isMissing(item) ? null : item)));
  const nulls = column.isFloat() ? numbersOf(column).numbers : column;
  return {
    result: offenders(column, nulls.isNull(), "missing"),
    fraction: nulls.nullCount() / (column.length || 1),
  };
}
