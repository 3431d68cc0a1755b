// Compares two columns, row by row.
import { isDeepStrictEqual } from "node:util";
import type { Series } from "nodejs-polars";
import { polars } from "../polars/load.js";
import { dtypeOf, isNumeric, kindOf } from "../render/columns.js";
import { exactTexts, typeName } from "../render/table/cells.js";

export type Pair = readonly [before: Series, after: Series];

/** Both columns in one type, so that 1 and 1.0 are equal and a change of type alone changes no cell. */
export function comparable([before, after]: Pair): Pair {
  const pl = polars();
  const kinds = [kindOf(dtypeOf(before)), kindOf(dtypeOf(after))];
  const both = (convert: (series: Series) => Series): Pair => [convert(before), convert(after)];
  if (kinds.every((kind) => kind === "text")) return both((series) => series.cast(pl.String));
  if (isDeepStrictEqual(dtypeOf(before), dtypeOf(after))) return [before, after];
  if (kinds.every((kind) => kind === "integer")) return both((series) => series.cast(pl.Decimal(38, 0)));
  if (kinds.every(isNumeric)) return both((series) => series.cast(pl.Float64));
  if (kinds.every((kind) => kind === "date")) {
    const unit = [before, after].some((series) => typeName(dtypeOf(series)).includes("[ns")) ? "ns" : "us";
    return both((series) => series.cast(pl.Datetime(unit)));
  }
  return both((series) =>
    ["nested", "time", "other"].includes(kindOf(dtypeOf(series)))
      ? pl.Series(series.name, exactTexts(series), pl.String)
      : series.cast(pl.String),
  );
}

/** How many rows differ, and which. */
export interface Differences {
  readonly count: number;
  readonly mask?: Series;
}

/** Null equals null, and NaN equals NaN. The pair has to be comparable. */
export function differences([before, after]: Pair): Differences {
  if (before.nullCount() === before.length && after.nullCount() === after.length) return { count: 0 };
  const pl = polars();
  const [old, current] = [pl.col("before"), pl.col("after")];
  const differs = old.neq(current).fillNull(pl.lit(false)).or(old.isNull().neq(current.isNull()));
  const mask = pl
    .DataFrame([before.alias("before"), after.alias("after")])
    .select(differs.alias("differs"))
    .toSeries();
  const count = mask.cast(pl.Int32).sum();
  return count === 0 ? { count } : { count, mask };
}

/** The numbers of the first rows in which any of the masks holds, and how many such rows there are. */
export function firstRows(masks: readonly Series[], most: number): { rows: number[]; count: number } {
  if (masks.length === 0) return { rows: [], count: 0 };
  const rows = masks
    .reduce((any, mask) => any.bitor(mask))
    .alias("differs")
    .argTrue();
  return { rows: rows.head(most).toArray() as number[], count: rows.length };
}
