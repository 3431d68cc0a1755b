// Dates as programs write them, which polars converts many times faster than a loop of our own.
import type { DataType, Expr, Series } from "nodejs-polars";
import { polars } from "../../polars/load.js";
import { DAY_MILLISECONDS } from "./dates.js";

/** Turns text into dates, with null for each cell that is not in the same form as the sample. */
export type IsoReading = (text: Expr) => Expr;

const DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}";
const CLOCK = "[T ][0-9]{2}:[0-9]{2}:[0-5][0-9]";
const DAYS_TO_YEAR_1000 = -354_285;
const ONLY_DAY = new RegExp(`^${DAY}$`);
const WHOLE_SECOND = new RegExp(`^${DAY}${CLOCK}$`);

const allFit = (sample: readonly string[], pattern: RegExp) =>
  sample.length > 0 && sample.every((text) => pattern.test(text));

/** The type in which polars can parse such cells as it splits the file, if any. */
export function isoType(sample: readonly string[]): DataType | undefined {
  const pl = polars();
  if (allFit(sample, ONLY_DAY)) return pl.Date;
  // Where the form changes from one row to the next, polars gives microseconds whatever the unit.
  return allFit(sample, WHOLE_SECOND) ? pl.Datetime("us") : undefined;
}

/** A column of an `isoType` in its final type. Nothing if a year is short: 24.03.14 passes for the year 14. */
export function fromIsoType(parsed: Series): Series | undefined {
  const pl = polars();
  const isDay = parsed.dtype.variant === "Date";
  const column = isDay ? parsed : parsed.cast(pl.Datetime("ms"));
  const firstDay = isDay ? column.cast(pl.Int32).min() : column.cast(pl.Int64).min() / DAY_MILLISECONDS;
  return firstDay >= DAYS_TO_YEAR_1000 ? column : undefined;
}

export function isoReading(sample: readonly string[]): IsoReading | undefined {
  const pl = polars();
  if (allFit(sample, ONLY_DAY)) return days;

  for (const [unit, digits] of [
    ["ms", 3],
    ["us", 6],
  ] as const) {
    for (const zone of ["", "(Z|[+]00:00)"]) {
      const pattern = new RegExp(`^${DAY}${CLOCK}([.][0-9]{1,${digits}}0{0,${9 - digits}})?${zone}$`);
      if (!allFit(sample, pattern)) continue;
      return (text) => {
        const local = zone ? text.str.replace(/(Z|[+]00:00)$/, "") : text;
        const times = local.str.replace(" ", "T", true).cast(pl.Datetime(unit), false);
        const ticks = pl.when(text.str.contains(pattern)).then(times.cast(pl.Int64)).otherwise(pl.lit(null));
        return ticks.cast(pl.Datetime(unit, zone ? "UTC" : undefined));
      };
    }
  }
  return undefined;
}

function days(text: Expr): Expr {
  const pl = polars();
  // The public `strptime` searches each text for a date, which takes as long as the whole read. So would the cache.
  const { _expr } = text as unknown as { _expr: { strToDate(...options: unknown[]): unknown } };
  const [isStrict, isExact, isCached] = [false, true, false];
  const wrap = pl.Expr as unknown as (native: unknown) => Expr;
  const dates = wrap(_expr.strToDate("%Y-%m-%d", isStrict, isExact, isCached));
  // 24-03-14 would pass for a date in the year 24.
  const hasFullYear = dates.cast(pl.Int32).gtEq(pl.lit(DAYS_TO_YEAR_1000).cast(pl.Int32));
  return pl.when(hasFullYear).then(dates).otherwise(pl.lit(null));
}
