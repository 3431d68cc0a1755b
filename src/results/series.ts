import { types } from "node:util";
import type { Series } from "nodejs-polars";
import { CellflowError } from "../base/errors.js";
import { isPlainObject } from "../base/plain-object.js";
import { polars } from "../polars/load.js";

const INT64_LIMIT = 2n ** 63n;

/** The kind of column that a value belongs in. Nothing for null, which fits in any. */
export function kindOf(value: unknown): string | undefined {
  if (value === null || value === undefined) return undefined;
  if (typeof value !== "object") return typeof value;
  if (types.isDate(value)) return "date";
  if (Array.isArray(value)) return "array";
  return isPlainObject(value) ? "object" : (value.constructor?.name ?? "object");
}

/** A Series with exactly these values. polars itself would turn those that do not fit the first into null. */
export function seriesOf(name: string, values: readonly unknown[]): Series {
  const pl = polars();
  switch (commonKind(name, values)) {
    case undefined:
    case "number":
      return pl.Series(name, values as unknown[], pl.Float64);
    case "string":
      return pl.Series(name, values as unknown[], pl.Utf8);
    case "boolean":
      return pl.Series(name, values as unknown[], pl.Bool);
    case "Buffer":
      return pl.Series(name, values as unknown[]);
    case "bigint":
      return bigIntSeries(name, values as (bigint | null | undefined)[]);
    case "date":
      return dateSeries(name, values as (Date | null | undefined)[]);
    case "array":
      return listSeries(name, values as (unknown[] | null | undefined)[]);
    case "object":
      return structSeries(name, values as (Record<string, unknown> | null | undefined)[]);
    default:
      throw new CellflowError(`"${name}" holds a ${commonKind(name, values)}, which a table cannot.`);
  }
}

/** One column per key that any of the records has, in order of first appearance. */
export function columnsOfRecords<Column>(
  records: readonly (Record<string, unknown> | null | undefined)[],
  toColumn: (name: string, values: unknown[]) => Column,
): Column[] {
  const columns = new Map<string, unknown[]>();
  records.forEach((record, row) => {
    for (const key in record) {
      let column = columns.get(key);
      if (!column) columns.set(key, (column = new Array<unknown>(records.length).fill(null)));
      column[row] = record[key] ?? null;
    }
  });
  return Array.from(columns, ([key, values]) => toColumn(key, values));
}

function commonKind(name: string, values: readonly unknown[]): string | undefined {
  let common: string | undefined;
  for (let index = 0; index < values.length; index++) {
    const kind = kindOf(values[index]);
    common ??= kind;
    if (kind !== undefined && kind !== common) {
      throw new CellflowError(
        `"${name}" mixes ${common} and ${kind} values (at index ${index}), and a column has one type. ` +
          "Convert them to one, for example with .map(String).",
      );
    }
  }
  return common;
}

function bigIntSeries(name: string, values: readonly (bigint | null | undefined)[]): Series {
  const pl = polars();
  const texts = pl.Series(
    name,
    values.map((value) => value?.toString() ?? null),
    pl.Utf8,
  );
  const fits = values.every((value) => value == null || (value >= -INT64_LIMIT && value < INT64_LIMIT));
  return fits ? texts.cast(pl.Int64, true) : texts;
}

function dateSeries(name: string, values: readonly (Date | null | undefined)[]): Series {
  const pl = polars();
  const times = values.map((date) => date?.getTime() ?? null);
  const invalid = times.findIndex((time) => Number.isNaN(time));
  if (invalid >= 0) throw new CellflowError(`"${name}" holds an invalid Date (at index ${invalid}).`);
  return pl.Series(name, times, pl.Float64).cast(pl.Int64).cast(pl.Datetime("ms"));
}

/** Builds one flat Series of all the items, so that they share a type, and cuts it into the lists. */
function listSeries(name: string, lists: readonly (unknown[] | null | undefined)[]): Series {
  const pl = polars();
  const items = seriesOf(
    name,
    lists.flatMap((list) => list ?? []),
  );
  const rowOfItem = lists.flatMap((list, row) => (list ?? []).map(() => row));
  const grouped = pl
    .DataFrame([items.alias("items"), pl.Series("row", rowOfItem, pl.Float64)])
    .lazy()
    .groupBy("row", true)
    .agg(pl.col("items"))
    .collectSync()
    .getColumn("items");
  const empty = items
    .slice(0, 0)
    .alias("items")
    .toFrame()
    .select(pl.col("items").implode())
    .getColumn("items");
  let next = 0;
  const positions = lists.map((list) => (list ? (list.length > 0 ? next++ : grouped.length) : null));
  return pick(pl.concat([grouped, empty]), positions).alias(name);
}

function structSeries(
  name: string,
  records: readonly (Record<string, unknown> | null | undefined)[],
): Series {
  const pl = polars();
  const fields = columnsOfRecords(records, (key, values) => seriesOf(`${name}.${key}`, values).alias(key));
  if (fields.length === 0)
    return seriesOf(
      name,
      records.map((record) => record && "{}"),
    );
  const positions = records.map((record, row) => (record ? row : null));
  return pick(pl.DataFrame(fields).toStruct(name), positions).alias(name);
}

/** The values at `positions`, and null where the position is. */
function pick(series: Series, positions: (number | null)[]): Series {
  const nothing = series.head(1).shift(1);
  return polars()
    .concat([series, nothing])
    .gather(positions.map((position) => position ?? series.length));
}
