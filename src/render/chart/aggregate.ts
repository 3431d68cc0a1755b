// A count or a mean over millions of rows is worked out by polars, so that the chart is of all of them.
import type { Expr, Series } from "nodejs-polars";
import { isPlainObject } from "../../base/plain-object.js";
import { polars } from "../../polars/load.js";
import { columnsOf, dtypeOf, isNumeric, kindOf, type Row } from "../columns.js";
import { type ChartData, jsonValues } from "./data.js";
import { type Spec, unescapeField } from "./fields.js";

const OPERATIONS = new Map<unknown, (column: Expr) => Expr>([
  ["sum", (column) => column.sum()],
  ["mean", (column) => column.mean()],
  ["average", (column) => column.mean()],
  ["median", (column) => column.median()],
  ["min", (column) => column.min()],
  ["max", (column) => column.max()],
]);

const TIME_PARTS: Record<string, (column: Expr) => Expr> = {
  year: (column) => column.date.year(),
  quarter: (column) => column.date.month().cast(polars().Float64).sub(1).div(3).floor(),
  month: (column) => column.date.month(),
  date: (column) => column.date.day(),
  dayofyear: (column) => column.date.ordinalDay(),
  day: (column) => column.date.weekday(),
  hours: (column) => column.date.hour(),
  minutes: (column) => column.date.minute(),
};
const TIME_PART = new RegExp(Object.keys(TIME_PARTS).join("|"), "g");

/** One channel's part in the query. */
interface Plan {
  readonly keys: readonly Expr[];
  readonly value: Expr;
  /** Replaces the channel's definition, given the field that holds `value`. */
  readonly rewrite: (field: string) => Spec;
}

/**
 * The spec over one row for each mark. Nothing unless it is a single view whose channels only group, bin and
 * aggregate, and has at most `mostRows` marks.
 */
export function aggregated(
  spec: Spec,
  data: ChartData,
  mostRows: number,
): { spec: Spec; rows: Row[] } | undefined {
  const { encoding } = spec;
  if (
    !isPlainObject(encoding) ||
    !spec.mark ||
    spec.transform ||
    /\bdatum\b|"param"/.test(JSON.stringify(spec))
  ) {
    return undefined;
  }
  const definitions = Object.values(encoding).flat().filter(isPlainObject);
  if (!definitions.some(({ aggregate }) => aggregate)) return undefined;
  if (definitions.some(({ sort, condition }) => condition || (isPlainObject(sort) && !sort.encoding)))
    return undefined;

  const pl = polars();
  const sources: Series[] = [];
  const plans = new Map<unknown, Plan>();
  const fields = definitions.filter(({ field, aggregate }) => field !== undefined || aggregate);
  for (const definition of fields) {
    const name = definition.aggregate === "count" ? data.names[0]! : unescapeField(String(definition.field));
    const series = data.names.includes(name) ? data.series(name) : undefined;
    const plan = series && planChannel(definition, name, series, pl.col(`source${sources.length}`));
    if (!plan) return undefined;
    sources.push(series.alias(`source${sources.length}`));
    plans.set(definition, plan);
  }
  const keys = [...plans.values()].flatMap(({ keys }) => keys).map((key, index) => key.alias(`key${index}`));
  const values = [...plans.values()].map(({ value }, index) => value.alias(`field${index}`));
  const frame = pl.DataFrame(sources).lazy();
  const keyNames = keys.map((_, index) => `key${index}`);
  const query =
    keys.length > 0
      ? frame
          .withColumns(...keys)
          .groupBy(keyNames, true)
          .agg(...values)
      : frame.select(...values);
  const { height, get } = columnsOf(query.collectSync());
  if (height > mostRows) return undefined;

  const columns = values.map((_, index) => jsonValues(get(`field${index}`)));
  const rewrite = (definition: unknown): unknown =>
    Array.isArray(definition)
      ? definition.map(rewrite)
      : (plans.get(definition)?.rewrite(`field${fields.indexOf(definition as Row)}`) ?? definition);
  return {
    spec: {
      ...spec,
      encoding: Object.fromEntries(Object.entries(encoding).map(([key, part]) => [key, rewrite(part)])),
    },
    rows: Array.from({ length: height }, (_, row) =>
      Object.fromEntries(columns.map((column, index) => [`field${index}`, column[row]])),
    ),
  };
}

function planChannel(definition: Spec, name: string, series: Series, column: Expr): Plan | undefined {
  const { aggregate, bin, timeUnit } = definition;
  const kind = kindOf(dtypeOf(series));
  const rewriting =
    (title: string, changes: Spec = {}) =>
    (field: string) => ({ title, ...definition, field, ...changes });
  const numbers = column.cast(polars().Float64).fillNan(polars().lit(null));

  // Each mark has one row now, and the sum of one value is that value.
  if (aggregate === "count") {
    return {
      keys: [],
      value: column.isNull().count(),
      rewrite: rewriting("Count of Records", { aggregate: "sum" }),
    };
  }
  if (aggregate) {
    const operate = OPERATIONS.get(aggregate);
    if (!operate || !isNumeric(kind)) return undefined;
    const title = `${String(aggregate).replace(/^./, (letter) => letter.toUpperCase())} of ${name}`;
    return { keys: [], value: operate(numbers), rewrite: rewriting(title) };
  }
  if (timeUnit) {
    if (kind !== "date" || typeof timeUnit !== "string" || timeUnit.replace(TIME_PART, "") !== "")
      return undefined;
    const parts = timeUnit.match(TIME_PART)!;
    if (dtypeOf(series).variant === "Date" && /hours|minutes/.test(timeUnit)) return undefined;
    // Vega finds the unit again from any one time in it.
    const keys = parts.map((part) => TIME_PARTS[part]!(column));
    return { keys, value: column.first(), rewrite: rewriting(`${name} (${parts.join("-")})`) };
  }
  if (bin) {
    const bins = isNumeric(kind) && binsFor(bin, series.cast(polars().Float64));
    if (!bins) return undefined;
    const [start, stop] = bins.extent;
    const last = Math.round((stop - start) / bins.step) - 1;
    // As in Vega: the top edge belongs to the last bin, and rounding errors do not move a value down a bin.
    const place = numbers.sub(start).div(bins.step).add(1e-14).floor().clip(0, last);
    const middle = place.first().add(0.5).mul(bins.step).add(start);
    return {
      keys: [place],
      value: middle,
      rewrite: rewriting(`${name} (binned)`, { bin: { ...bins, nice: false } }),
    };
  }
  return kind === "nested" ? undefined : { keys: [column], value: column.first(), rewrite: rewriting(name) };
}

function binsFor(bin: unknown, series: Series): { extent: [number, number]; step: number } | undefined {
  const {
    maxbins = 10,
    step: given,
    ...rest
  } = (bin === true ? {} : bin) as { maxbins?: number; step?: number };
  const [least, most] = [series.min(), series.max()];
  if (Object.keys(rest).length > 0 || !Number.isFinite(least) || !Number.isFinite(most)) return undefined;
  const rough = (most - least || 1) / maxbins;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = given ?? [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= rough)!;
  const start = Math.floor(least / step) * step;
  return { extent: [start, Math.max(start + step, Math.ceil(most / step) * step)], step };
}
