// The line under a column's name. A long column's bars come from a sample; a figure is exact unless marked ≈ or ≥.
import type { Series } from "nodejs-polars";
import { polars } from "../../polars/load.js";
import { dtypeOf, isNumeric, kindOf, sampleRows } from "../columns.js";
import { counted, grouped, oneLine, shorten } from "../text.js";
import { flatTexts, unwrapped, valueCell, type Native } from "./cells.js";
import type { Summary } from "./grid.js";

const SAMPLE = 1000;
const BINS = 12;
const MOST_CATEGORIES = 8;
/** Counting a longer column's different values would take more time than all the rest. */
const MOST_COUNTED = 50_000;
/** The range of a longer column is estimated, so that showing it takes no longer. */
const MOST_SCANNED = 5_000_000;

type Shape = Omit<Summary, "nulls" | "nullText">;
const NO_SHAPE: Shape = { extent: "", bars: [], barsText: "" };

export function summariseSeries(series: Series): Summary {
  const height = series.length;
  const nulls = series.nullCount();
  if (height > MOST_SCANNED) {
    const { extent, ...shape } = summariseSeries(series.gather(sampleRows(height, MOST_COUNTED)));
    return withNulls({ ...shape, extent: extent && `≈ ${extent}` }, nulls, height);
  }
  return withNulls(nulls === height ? NO_SHAPE : shapeOfSeries(series, height, nulls), nulls, height);
}

function shapeOfSeries(series: Series, height: number, nulls: number): Shape {
  const pl = polars();
  const dtype = dtypeOf(series);
  const kind = kindOf(dtype);
  if (kind === "nested" || kind === "other") return NO_SHAPE;
  const all = unwrapped(series);
  const sample = height > SAMPLE ? all.take(sampleRows(height, SAMPLE)) : all;
  if (kind === "boolean") {
    const trues = all.cast(pl.Int32, false).sum();
    return shapeOfBooleans(trues, height - nulls - trues);
  }
  if (kind === "text") {
    const distinct = height <= MOST_COUNTED ? series.nUnique() - Math.min(nulls, 1) : undefined;
    return shapeOfTexts(sample.toArray().filter((text) => text !== null) as string[], height, distinct);
  }
  const isPlain = isNumeric(kind) && kind !== "decimal" && dtype.variant !== "UInt64";
  const toNumbers = (values: Native) =>
    (isNumeric(kind) ? values : values.cast(pl.Int64, false)).cast(pl.Float64, false);
  const numbers = isPlain ? all : toNumbers(all);
  const [least, most] = [numbers.min(), numbers.max()];
  const shape = histogram((isPlain ? sample : toNumbers(sample)).toArray() as number[], least, most, height);
  if (isNumeric(kind)) return { ...shape, extent: span(roughly(least), roughly(most)) };
  const ticks = unwrapped(pl.Series("", [least, most], pl.Float64)).cast(pl.Int64, false);
  const ends = flatTexts(ticks.cast(dtype, false), dtype) as string[];
  return { ...shape, extent: kind === "date" ? dateSpan(ends[0]!, ends[1]!) : span(ends[0]!, ends[1]!) };
}

/** `read` gives the value in a row of plain data, which `type` describes. */
export function summariseValues(height: number, read: (row: number) => unknown, type: string): Summary {
  const isOrdered = type === "number" || type === "bigint" || type === "Date";
  const texts = new Set<unknown>();
  let [nulls, trues, least, most] = [0, 0, Infinity, -Infinity];
  for (let row = 0; row < height; row++) {
    const value = read(row);
    if (value == null) nulls++;
    else if (value === true) trues++;
    else if (isOrdered && typeof value !== "symbol") {
      const number = typeof value === "object" && !(value instanceof Date) ? NaN : Number(value);
      if (number < least) least = number;
      if (number > most) most = number;
    } else if (height <= MOST_COUNTED) texts.add(value);
  }
  const sample = sampleRows(height, SAMPLE)
    .map(read)
    .filter((value) => value != null);
  let shape = NO_SHAPE;
  if (type === "boolean") shape = shapeOfBooleans(trues, height - nulls - trues);
  if (type === "string") shape = shapeOfTexts(sample as string[], height, texts.size || undefined);
  if (isOrdered && least <= most) {
    const date = (time: number) => valueCell(new Date(time)).text;
    const extent = type === "Date" ? dateSpan(date(least), date(most)) : span(roughly(least), roughly(most));
    shape = { ...histogram(sample.map(Number), least, most, height), extent };
  }
  return withNulls(shape, nulls, height);
}

function withNulls(shape: Shape, nulls: number, height: number): Summary {
  return { ...shape, nulls, nullText: `${counted(nulls, "null")} (${percent(nulls, height)})` };
}

/** A summary of `size` rows, reworded to stand for many more. */
export function estimated(summary: Summary, size: number): Summary {
  const extent = summary.extent && `≈ ${summary.extent}`;
  return { ...summary, extent, nullText: `≈ ${percent(summary.nulls, size)} null` };
}

/** A percentage that is never rounded to 0% or 100%. */
function percent(part: number, whole: number): string {
  const share = Math.round((part / whole) * 100);
  if (share === 0 && part > 0) return "<1%";
  return share === 100 && part < whole ? ">99%" : `${share}%`;
}

/** Four significant digits, and all of a whole part of ordinary size. */
export function roughly(value: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return String(value);
  if (size >= 1e12 || (size < 1e-4 && size > 0)) return Number(value.toPrecision(3)).toExponential();
  return String(size >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
}

const span = (from: string, to: string) => (from === to ? from : `${from} to ${to}`);

function dateSpan(from: string, to: string): string {
  const day = (text: string) => text.split(/[ T]/)[0]!;
  return span(day(from), day(to));
}

const sampleNote = (height: number) => (height > SAMPLE ? ` in a sample of ${counted(SAMPLE, "row")}` : "");

function histogram(sample: number[], least: number, most: number, height: number): Omit<Shape, "extent"> {
  const finite = sample.filter(Number.isFinite);
  if (finite.length === 0) return NO_SHAPE;
  const from = Number.isFinite(least) ? least : Math.min(...finite);
  const to = Number.isFinite(most) ? most : Math.max(...finite);
  // Few whole numbers get a bar each, or some bins would be empty by construction.
  const bins = finite.every(Number.isInteger) ? Math.min(BINS, Math.floor(to - from) + 1) : BINS;
  const bars = new Array<number>(bins).fill(0);
  for (const value of finite) {
    bars[Math.max(0, Math.min(bins - 1, Math.floor(((value - from) / (to - from)) * bins) || 0))]!++;
  }
  return { bars, barsText: `Distribution${sampleNote(height)}` };
}

function shapeOfBooleans(trues: number, falses: number): Shape {
  const barsText = `${grouped(trues)} true, ${grouped(falses)} false`;
  return {
    extent: `${percent(trues, trues + falses)} true`,
    bars: [trues, falses],
    barsText,
    categorical: true,
  };
}

function shapeOfTexts(sample: string[], height: number, distinct: number | undefined): Shape {
  const counts = new Map<string, number>();
  for (const text of sample) counts.set(text, (counts.get(text) ?? 0) + 1);
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, MOST_CATEGORIES);
  const shares = commonest.map(
    ([text, count]) => `${shorten(oneLine(text), 20)} ${percent(count, sample.length)}`,
  );
  return {
    extent: `${distinct === undefined ? `≥ ${grouped(Math.max(1, counts.size))}` : grouped(distinct)} distinct`,
    bars: commonest.map(([, count]) => count),
    barsText: `Most common${sampleNote(height)}: ${shares.join(", ")}`,
    categorical: true,
  };
}
