import type { Expr } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { invoke, pl } from "../binding.js";
import { applied, around } from "../plans.js";
import type { RollingByOptions } from "../types.js";
import { literalFor, operand } from "./operands.js";
import { forEach, named, type Correction } from "./correction.js";
import { onSeries } from "./series-namespaces.js";

export const calendar: Correction = {
  dt: {
    offsetBy: (self, _, by: string | Expr) => applied({ TemporalExpr: "OffsetBy" }, self, literalFor(by)),
    quarter: (self) => applied({ TemporalExpr: "Quarter" }, self),
    date: (self) => applied({ TemporalExpr: "Date" }, self),
    ...forEach<Expr>(
      "totalDays totalHours totalMinutes totalSeconds totalMilliseconds",
      (name) =>
        (self, _, ...args) => {
          const { fractional = false } = named<{ fractional: boolean }>(["fractional"], args);
          return applied({ TemporalExpr: { [`T${name.slice(1)}`]: { fractional } } }, self);
        },
    ),
  },
};

const ROLLING_BY = "Sum Mean Min Max Median Std Var"
  .split(" ")
  .map((name) => `rolling${name}By`)
  .join(" ");

/** polars' own reading of a duration such as "1mo2d", from the plan of a rolling group-by. */
function windowOf(period: string, closed: RollingByOptions["closed"]): object {
  const frame = pl()
    .DataFrame({ time: [0] })
    .lazy();
  const json = frame.groupByRolling({ indexColumn: "time", period, closed }).len().serialize("json");
  return (JSON.parse(json.toString()) as { GroupBy: { options: { rolling: object } } }).GroupBy.options
    .rolling;
}

function rollingBy(values: Expr, statistic: string, args: unknown[]): Expr {
  type Options = RollingByOptions & { by: unknown; windowSize: string };
  const {
    by,
    windowSize,
    closed,
    minPeriods = statistic === "sum" ? 0 : 1,
  } = named<Options>(["by", "windowSize"], args);
  if (by === undefined || typeof windowSize !== "string")
    throw new CellflowError('Write the time column and a duration, as in rollingMeanBy("day", "7d").');
  const times = operand(by);
  const window = windowOf(windowSize, closed);
  const rolled = (aggregate: Expr) =>
    around([aggregate, times], ([inner, index]) => ({
      Rolling: { ...window, function: inner, index_column: index },
    }));
  const result = rolled(invoke(values, statistic));
  return minPeriods > 0
    ? pl().when(rolled(values.count()).gtEq(minPeriods)).then(result).otherwise(null)
    : result;
}

export const rollingByTime: Correction = {
  expr: forEach<Expr>(
    ROLLING_BY,
    (name) =>
      (self, _, ...args) =>
        rollingBy(self, name.slice("rolling".length, -"By".length).toLowerCase(), args),
  ),
  series: forEach(ROLLING_BY, onSeries),
};
