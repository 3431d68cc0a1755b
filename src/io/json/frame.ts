import { types } from "node:util";
import type { DataFrame, Series } from "nodejs-polars";
import { isPlainObject } from "../../base/plain-object.js";
import { polars } from "../../polars/load.js";
import { columnsOfRecords, kindOf, seriesOf } from "../../results/series.js";
import { typeGiven, type Typing } from "../columns/cells.js";
import { typeColumns } from "../columns/type-columns.js";
import { quoted } from "../file.js";

export const isRecordList = (data: unknown): data is Record<string, unknown>[] =>
  Array.isArray(data) && data.every(isPlainObject);

/** A frame from a list of records, an object of columns, one record, or a list of values. */
export function frameOf(typing: Typing, data: unknown): DataFrame {
  const toSeries = (name: string, values: readonly unknown[]) => jsonSeries(typing, name, values);
  const lengths = new Set(
    isPlainObject(data) ? Object.values(data).map((each) => Array.isArray(each) && each.length) : [],
  );
  let columns: Series[];
  if (isRecordList(data)) columns = columnsOfRecords(data, toSeries);
  else if (!isPlainObject(data)) columns = [toSeries("value", Array.isArray(data) ? data : [data])];
  else if (lengths.size !== 1 || lengths.has(false)) columns = columnsOfRecords([data], toSeries);
  else columns = Object.entries(data).map(([name, values]) => toSeries(name, values as unknown[]));
  return polars().DataFrame(typeColumns(typing, columns));
}

function jsonSeries(typing: Typing, name: string, values: readonly unknown[]): Series {
  const pl = polars();
  if (typeGiven(typing, name)) return pl.Series(name, values.map(asText), pl.Utf8);
  const uniform = ofOneKind(typing, name, values);
  if (uniform.every((value) => value === null)) return pl.Series(name, [...uniform], pl.Utf8);
  const series = seriesOf(name, uniform);
  return uniform.every((value) => value === null || Number.isSafeInteger(value))
    ? series.cast(pl.Int64)
    : series;
}

/** The values, with those that cannot share a type turned into text, at whatever depth they are. */
function ofOneKind(typing: Typing, path: string, values: readonly unknown[]): readonly unknown[] {
  const kinds = new Set<string | undefined>();
  for (const value of values) kinds.add(kindOf(value));
  kinds.delete(undefined);
  if (
    kinds.has("bigint") &&
    values.every((value) => value === null || typeof value === "bigint" || Number.isSafeInteger(value))
  ) {
    return values.map((value) => (value === null ? null : BigInt(value as number)));
  }
  if (kinds.size > 1) {
    typing.file.note(`Column ${quoted(path)} mixes ${[...kinds].join(" and ")} values, so all became text.`);
    return values.map(asText);
  }
  if (kinds.has("array")) {
    const lists = values as (unknown[] | null)[];
    const items = ofOneKind(
      typing,
      `${path}[]`,
      lists.flatMap((list) => list ?? []),
    );
    let end = 0;
    return lists.map((list) => list && items.slice(end, (end += list.length)));
  }
  if (!kinds.has("object")) return values;
  const records = values as (Record<string, unknown> | null)[];
  const fields = columnsOfRecords(
    records,
    (key, own) => [key, ofOneKind(typing, `${path}.${key}`, own)] as const,
  );
  return records.map(
    (record, row) => record && Object.fromEntries(fields.map(([key, own]) => [key, own[row]])),
  );
}

function asText(value: unknown): string | null {
  if (value === null) return null;
  if (typeof value !== "object") return String(value);
  if (types.isDate(value)) return value.toISOString();
  return JSON.stringify(value, (_, part: unknown) =>
    typeof part === "bigint" || (typeof part === "number" && !Number.isFinite(part)) ? String(part) : part,
  );
}
