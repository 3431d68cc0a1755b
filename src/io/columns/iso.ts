// Dates as programs write them, which polars converts many times faster than a loop of our own.
import type { Expr } from "nodejs-polars";
import { polars } from "../../polars/load.js";

/** Turns text into dates, with null for each cell that is not in the same form as the sample. */
export type IsoReading = (text: Expr) => Expr;

const DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}";
const CLOCK = "[T ][0-9]{2}:[0-9]{2}:[0-5][0-9]";
const DAYS_TO_YEAR_1000 = -354_285;

export function isoReading(sample: readonly string[]): IsoReading | undefined {
  const pl = polars();
  const fits = (pattern: RegExp) => sample.length > 0 && sample.every((text) => pattern.test(text));
  if (fits(new RegExp(`^${DAY}$`))) return days;

  for (const [unit, digits] of [
    ["ms", 3],
    ["us", 6],
  ] as const) {
    for (const zone of ["", "(Z|[+]00:00)"]) {
      const pattern = new RegExp(`^${DAY}${CLOCK}([.][0-9]{1,${digits}}0{0,${9 - digits}})?${zone}$`);
      if (!fits(pattern)) continue;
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
