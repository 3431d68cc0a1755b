// What a chart is drawn from, as columns of values that JSON can hold.
import type { DataFrame, LazyDataFrame, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { isPlainObject } from "../../base/plain-object.js";
import { isDataFrame, isLazyFrame, isSeries } from "../../polars/kinds.js";
import { polars } from "../../polars/load.js";
import {
  columnsOf,
  dtypeOf,
  fieldOf,
  isNumeric,
  isRecords,
  keysOf,
  kindOf,
  type Row,
  sampleRows,
  seriesOf,
} from "../columns.js";
import { exactTexts } from "../table/cells.js";
import { brief } from "../text.js";

export type Chartable = DataFrame | LazyDataFrame | Series | readonly object[] | readonly (number | null)[];
export type FieldType = "quantitative" | "temporal" | "nominal";

export interface ChartData {
  readonly names: readonly string[];
  readonly height: number;
  typeOf(name: string): FieldType;
  values(name: string, rows: readonly number[]): unknown[];
  /** Nothing if polars cannot hold the column. */
  series(name: string): Series | undefined;
}

/** The row's number, offered as a field unless a column has that name. */
export const INDEX = "index";

const ISO_DATE = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;
const areDates = (texts: readonly unknown[]) =>
  texts.some(Boolean) &&
  texts.every((text) => text === null || (typeof text === "string" && ISO_DATE.test(text)));

/**
 * Vega reads a time without a zone as the viewer's own and shows it so. Thus everyone sees the times that the
 * table shows, wherever they are.
 */
export function wallClock(text: string): string {
  const local = text
    .replace(" ", "T")
    .replace(/(\.\d{1,3})\d*/, "$1")
    .replace(/(?<=:.*)(\.0+)?(Z|[+-]\d\d:\d\d)?$/, "");
  return local.includes("T") ? local : `${local}T00:00:00`;
}

export function chartData(data: unknown): ChartData {
  if (isLazyFrame(data)) return frameData(data.collectSync());
  if (isSeries(data)) return frameData(data.name ? data : data.alias("value"));
  if (isDataFrame(data)) return frameData(data);
  if (isRecords(data)) return recordData(data);
  const items = Array.isArray(data) || ArrayBuffer.isView(data) ? Array.from(data as unknown[]) : undefined;
  if (items?.every((item) => item === null || typeof item !== "object" || item instanceof Date)) {
    return recordData(items.map((value) => ({ value })));
  }
  if (items?.every((item) => typeof item === "object" && item && !Array.isArray(item))) {
    return recordData(items.map((item) => ({ ...(item as object) })));
  }
  throw new CellflowError(
    `A chart needs a DataFrame, a Series, or an array of records or numbers, but got ${brief(data)}.`,
  );
}

function frameData(data: DataFrame | Series): ChartData {
  const { names, height, get } = columnsOf(data);
  const values = (name: string, rows: readonly number[]) =>
    jsonValues(rows.length === height ? get(name) : get(name).gather([...rows]));
  const typeOf = (name: string) => {
    const kind = kindOf(dtypeOf(get(name)));
    if (kind === "date" || (kind === "text" && areDates(values(name, sampleRows(height, 50)))))
      return "temporal";
    return isNumeric(kind) || dtypeOf(get(name)).variant === "Duration" ? "quantitative" : "nominal";
  };
  return { names, height, typeOf, values, series: get };
}

export function jsonValues(series: Series): unknown[] {
  const pl = polars();
  const dtype = dtypeOf(series);
  const kind = kindOf(dtype);
  if (kind === "date") return exactTexts(series).map((text) => text && wallClock(text));
  if (dtype.variant === "Float32") return exactTexts(series).map((text) => text && jsonValue(Number(text)));
  if (isNumeric(kind)) return series.cast(pl.Float64).toArray().map(jsonValue);
  return kind === "other" ? exactTexts(series) : (series.toArray() as unknown[]).map(jsonValue);
}

function jsonValue(value: unknown): unknown {
  if (typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number" || typeof value === "bigint")
    return Number.isFinite(Number(value)) ? Number(value) : null;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : wallClock(value.toISOString());
  if (Array.isArray(value)) return value.map(jsonValue);
  if (isPlainObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, jsonValue(part)]));
  return value == null ? null : brief(value);
}

function recordData(records: readonly Row[]): ChartData {
  const typeOf = (name: string) => {
    const present = [];
    for (const record of records) {
      const value = fieldOf(record, name);
      if (value != null && present.push(value) === 1000) break;
    }
    if (present.every((value) => typeof value === "number" || typeof value === "bigint"))
      return "quantitative";
    return present.every((value) => value instanceof Date) || areDates(present) ? "temporal" : "nominal";
  };
  return {
    names: keysOf(records),
    height: records.length,
    typeOf,
    values: (name, rows) => rows.map((row) => jsonValue(fieldOf(records[row]!, name))),
    series: (name) =>
      seriesOf(
        name,
        records.map((record) => fieldOf(record, name)),
      ),
  };
}

export function withIndex(data: ChartData): ChartData {
  if (data.names.includes(INDEX)) return data;
  return {
    names: [...data.names, INDEX],
    height: data.height,
    typeOf: (name) => (name === INDEX ? "quantitative" : data.typeOf(name)),
    values: (name, rows) => (name === INDEX ? [...rows] : data.values(name, rows)),
    series: (name) => (name === INDEX ? undefined : data.series(name)),
  };
}
