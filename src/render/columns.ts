// Frames, Series and arrays of records, seen alike as named columns.
import type { DataFrame, DataType, Series } from "nodejs-polars";
import { getOrInsert } from "../base/collections.js";
import { isPlainObject } from "../base/plain-object.js";
import { isSeries } from "../polars/kinds.js";
import { polars } from "../polars/load.js";
import { nativeFrame } from "../polars/native.js";

export type Row = Readonly<Record<string, unknown>>;

export interface Columns {
  readonly names: readonly string[];
  readonly height: number;
  get(name: string): Series;
}

export function columnsOf(data: DataFrame | Series): Columns {
  if (isSeries(data)) return { names: [data.name], height: data.length, get: () => data };
  const { columns, height } = nativeFrame(data);
  const found = new Map<string, Series>();
  // Looked up once, since every look-up on a frame lists all its columns.
  const getColumn = data.getColumn.bind(data);
  const get = (name: string) => getOrInsert(found, name, () => getColumn(name));
  return { names: columns, height, get };
}

export function isRecords(value: unknown): value is readonly Row[] {
  if (!Array.isArray(value)) return false;
  for (let row = 0; row < value.length; row++) if (!isPlainObject(value[row])) return false;
  return value.length > 0;
}

/** Every key that any record has, in order of first appearance. */
export function keysOf(records: readonly Row[]): string[] {
  const keys = new Set<string>();
  let previous: string[] = [];
  for (const record of records) {
    let index = 0;
    for (const key in record) {
      if (previous[index++] !== key) keys.add(key);
    }
    if (previous.length === 0) previous = [...keys];
  }
  return [...keys];
}

export const fieldOf = (record: Row, key: string): unknown =>
  Object.hasOwn(record, key) ? record[key] : undefined;

/** A Series of the values if they are all numbers, all text, all booleans or all dates, apart from nulls. */
export function seriesOf(name: string, values: readonly unknown[]): Series | undefined {
  const pl = polars();
  const present = values.filter((value) => value != null);
  const all = (type: string) => present.every((value) => typeof value === type);
  const filled = values.map((value) => value ?? null);
  if (all("number")) return pl.Series(name, filled, pl.Float64);
  if (all("string")) return pl.Series(name, filled, pl.String);
  if (all("boolean")) return pl.Series(name, filled, pl.Bool);
  if (!present.every((value) => value instanceof Date && !Number.isNaN(value.getTime()))) return undefined;
  const times = filled.map((date) => (date as Date | null)?.getTime() ?? null);
  return pl.Series(name, times, pl.Float64).cast(pl.Int64).cast(pl.Datetime("ms"));
}

/** `series.dtype` throws for the types that JavaScript has no name for, such as binary. Polars can still print them. */
export function dtypeOf(series: Series): DataType {
  try {
    return series.dtype;
  } catch {
    return {
      variant: /' \[(.+)\]\n/.exec(series.alias("").head(0).toString())?.[1] ?? "unknown",
    } as DataType;
  }
}

export type Kind =
  "integer" | "float" | "decimal" | "date" | "time" | "boolean" | "text" | "nested" | "other";

export function kindOf({ variant }: DataType): Kind {
  if (/^U?Int\d/.test(variant)) return "integer";
  if (variant.startsWith("Float")) return "float";
  if (variant === "Decimal") return "decimal";
  if (variant === "Date" || variant === "Datetime") return "date";
  if (variant === "Time" || variant === "Duration") return "time";
  if (variant === "Bool") return "boolean";
  if (["String", "Utf8", "Categorical", "Enum"].includes(variant)) return "text";
  return ["List", "FixedSizeList", "Struct"].includes(variant) ? "nested" : "other";
}

export const isNumeric = (kind: Kind): boolean =>
  kind === "integer" || kind === "float" || kind === "decimal";

/**
 * At most `count` row numbers in order, one from each of as many equal stretches. The place in a stretch
 * varies, since a fixed stride would see only one phase of data that repeats.
 */
export function sampleRows(height: number, count: number): number[] {
  if (height <= count) return Array.from({ length: height }, (_, row) => row);
  let seed = 1;
  return Array.from({ length: count }, (_, index) => {
    const start = Math.floor((index * height) / count);
    const end = Math.floor(((index + 1) * height) / count);
    seed = (seed * 48_271) % 2_147_483_647;
    return start + (seed % (end - start));
  });
}
