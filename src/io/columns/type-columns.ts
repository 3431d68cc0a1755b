import type { DataType, Expr, Series } from "nodejs-polars";
import { didYouMean } from "../../base/errors.js";
import { polars } from "../../polars/load.js";
import { quoted } from "../file.js";
import type { ColumnType, DateOrder } from "../options.js";
import { looksMissing, noteMissing, parseColumn, typeGiven, type Typing } from "./cells.js";
import { dateOrderShown, dateSeries } from "./date-column.js";
import { parseDate, parseDeclaredDate } from "./dates.js";
import { isoReading } from "./iso.js";
import { decimalMarkShown, numberSeries } from "./number-column.js";
import {
  parseNumber,
  PLAIN_DECIMAL,
  PLAIN_INTEGER,
  POINT_OR_THOUSANDS,
  type DecimalMark,
} from "./numbers.js";

const SAMPLE_SIZE = 100;
/** Up to here, a loop of our own is quicker than a query. */
export const FEW_ROWS = 2000;

export const isText = (column: Series) => ["String", "Utf8"].includes(column.dtype.variant);

export const textsOf = (column: Series) =>
  (column.toArray() as (string | null)[]).filter((text) => text !== null);

export const parseBoolean = (text: string) => (/^(true|false)$/i.test(text) ? text.length === 4 : undefined);

/** What the file's columns prove about how it writes numbers and dates. */
interface Conventions {
  readonly marks: Set<DecimalMark>;
  readonly orders: Set<DateOrder>;
}

/** Gives each text column the type that all its cells have. Columns of other types pass through. */
export function typeColumns(typing: Typing, columns: readonly Series[]): Series[] {
  const names = columns.map(({ name }) => name);
  for (const name of Object.keys(typing.options.types ?? {})) {
    if (names.includes(name)) continue;
    throw typing.file.error(`{ types } names ${quoted(name)}, which is no column.${didYouMean(name, names)}`);
  }
  // One column can settle what is ambiguous in another, so all are looked at before any is converted.
  const shown: Conventions = { marks: new Set(), orders: new Set() };
  const conversions = columns.map((column) => (isText(column) ? examine(typing, column, shown) : undefined));
  if (columns.some(({ dtype }) => dtype.variant === "Float64")) shown.marks.add(".");
  return columns.map((column, index) => conversions[index]?.() ?? column);
}

/** The type that most of these cells have. */
export function likelyType({ options, separator }: Typing, sample: readonly string[]): ColumnType {
  const cells = sample.filter((text) => text !== "" && !looksMissing(text));
  const most = (parse: (text: string) => unknown) =>
    cells.filter((text) => parse(text) !== undefined).length > cells.length / 2;
  if (most((text) => parseDate(text, options.dateOrder))) return "date";
  if (separator === undefined) return "text";
  return most(parseNumber) ? "number" : most(parseBoolean) ? "boolean" : "text";
}

function examine(typing: Typing, column: Series, shown: Conventions): (() => Series | undefined) | undefined {
  const pl = polars();
  const given = typeGiven(typing, column.name);
  const sample = sampleOf(column);
  const type = given ?? likelyType(typing, sample);
  // Plain columns are left to polars, which is many times faster.
  const allMatch = (pattern: RegExp) =>
    sample.every((text) => pattern.test(text)) &&
    countMatches(column, pattern) === column.length - column.nullCount();
  const castWhole = (source: Series, dtype: DataType) => {
    const series = source.cast(dtype);
    return series.nullCount() === column.nullCount() ? () => series : undefined;
  };

  if (type === "text") return undefined;
  if (type === "boolean") {
    const parsed = parseColumn(typing, column, type, parseBoolean);
    if (!parsed) return undefined;
    noteMissing(typing, parsed);
    return () => pl.Series(column.name, [...parsed.cells], pl.Bool);
  }
  if (type === "date") {
    const reading = column.length > FEW_ROWS ? isoReading(sample) : undefined;
    const dates = reading && evaluate(column, reading);
    if (dates?.nullCount() === column.nullCount()) return () => dates;
    const parse = given ? parseDeclaredDate : parseDate;
    const parsed = parseColumn(typing, column, type, (text) => parse(text, typing.options.dateOrder));
    const order = parsed && dateOrderShown(parsed);
    if (order) shown.orders.add(order);
    return parsed && (() => dateSeries(typing, parsed, shown.orders));
  }

  if (allMatch(PLAIN_INTEGER)) return castWhole(column, given === "number" ? pl.Float64 : pl.Int64);
  const provesPoint = typing.options.decimal !== "," && sample.some((text) => !POINT_OR_THOUSANDS.test(text));
  if (type === "number" && provesPoint && allMatch(PLAIN_DECIMAL)) {
    shown.marks.add(".");
    return castWhole(column, pl.Float64);
  }
  // The first few cells are enough to recognise codes, so the rest are not parsed.
  if (!given && sample.some((text) => parseNumber(text)?.isCode)) return undefined;
  const parsed = parseColumn(typing, column, "number", parseNumber);
  const mark = parsed && decimalMarkShown(parsed);
  if (mark) shown.marks.add(mark);
  return parsed && (() => numberSeries(typing, parsed, shown.marks));
}

/** The first cells that are not missing, however far down they are. */
function sampleOf(column: Series): string[] {
  const firstOf = (series: Series) =>
    series.length > FEW_ROWS ? textsOf(series.head(SAMPLE_SIZE)) : textsOf(series).slice(0, SAMPLE_SIZE);
  const head = firstOf(column);
  if (column.length <= SAMPLE_SIZE || head.filter((text) => text !== "" && !looksMissing(text)).length >= 10)
    return head;
  return firstOf(column.dropNulls().unique(true));
}

export function countMatches(column: Series, pattern: RegExp): number {
  if (column.length <= FEW_ROWS) return textsOf(column).filter((text) => pattern.test(text)).length;
  return evaluate(column, (cells) => cells.str.contains(pattern).sum().cast(polars().Float64)).get(
    0,
  ) as number;
}

/** As a streaming query, which computes a repeated part once and spreads one column over all threads. */
function evaluate(column: Series, expression: (cells: Expr) => Expr): Series {
  const result = expression(polars().col("cells")).alias("cells");
  const query = column.alias("cells").toFrame().lazy().select(result);
  const series = query.collectSync({ engine: "streaming" }).getColumn("cells");
  series.rename(column.name, true);
  return series;
}
