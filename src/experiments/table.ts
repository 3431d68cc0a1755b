import { messageOf } from "../base/errors.js";
import { isPlainObject } from "../base/plain-object.js";
import type { DataFrame } from "nodejs-polars";
import { isDataFrame, isLazyFrame, isSeries } from "../polars/kinds.js";
import { polars } from "../polars/load.js";
import { columnNames } from "../polars/native.js";
import { brief } from "../render/text.js";
import { toDataFrame } from "../results/index.js";
import { FAILED, type Row } from "./variants.js";

const isTabular = (value: unknown) => isSeries(value) || isDataFrame(value) || isLazyFrame(value);

/** Values of one simple type as they are, and any others as text. */
function asColumn(values: readonly unknown[]): unknown[] {
  const typeOf = (value: unknown) => (value instanceof Date ? "date" : typeof value);
  const kinds = new Set(values.filter((value) => value !== null && value !== undefined).map(typeOf));
  const isUniform = kinds.size <= 1 && !kinds.has("object") && !kinds.has("function");
  return values.map((value) => (isUniform || typeof value === "string" ? (value ?? null) : brief(value)));
}

const isScalar = (value: unknown) => Object(value) !== value || value instanceof Date;

/** A record of simple values becomes columns. Where names could clash, each has its node's name before it. */
export function columnsOf(values: Row["values"], keys: readonly string[]): Row["values"] {
  const entries = Object.entries(values).flatMap(([node, value], _, all): [string, unknown][] => {
    if (value === FAILED) return [];
    if (!isPlainObject(value) || Object.keys(value).length === 0 || !Object.values(value).every(isScalar))
      return [[node, value]];
    return Object.entries(value).map(([field, part]) => [
      all.length > 1 || keys.includes(field) ? `${node}.${field}` : field,
      part,
    ]);
  });
  return Object.fromEntries(entries);
}

/** The keys first, and any error last. A variant gives one row, or as many as its Series or frames have. */
export function experimentTable(given: readonly Row[]): DataFrame {
  const keyNames = Object.keys(given[0]?.keys ?? {});
  const rows = given.map((row) => ({ ...row, values: columnsOf(row.values, keyNames) }));
  const table = resultsTable(rows, keyNames);
  if (!rows.some(({ failure }) => failure)) return table.frame;
  const errors = rows.flatMap(({ failure }, index) =>
    Array<string | null>(table.heights[index] ?? 1).fill(failure ? messageOf(failure.error) : null),
  );
  let name = "error";
  while (columnNames(table.frame).includes(name)) name = `run ${name}`;
  return table.frame.withColumn(polars().Series(name, errors));
}

function resultsTable(
  rows: readonly Row[],
  keyNames: readonly string[],
): { frame: DataFrame; heights: number[] } {
  const wholeFirst = rows.toSorted((a, b) => Number(!!a.failure) - Number(!!b.failure));
  const nodes = [...new Set(wholeFirst.flatMap(({ values }) => Object.keys(values)))];
  const columns = (names: readonly string[], part: "keys" | "values") =>
    Object.fromEntries(names.map((name) => [name, asColumn(rows.map((row) => row[part][name]))]));
  const keys = columns(keyNames, "keys");
  if (!rows.some(({ values }) => Object.values(values).some(isTabular)))
    return { frame: toDataFrame({ ...keys, ...columns(nodes, "values") }), heights: [] };

  const pl = polars();
  const keyTable = toDataFrame(keys);
  const frames = rows.map(({ values, failure }, index) => {
    if (failure && Object.keys(values).every((name) => keyNames.includes(name)))
      return keyTable.slice(index, 1);
    const own = toDataFrame(
      Object.fromEntries(Object.entries(values).filter(([name]) => !keyNames.includes(name))),
    );
    const clashes = Object.fromEntries(
      columnNames(own)
        .filter((name) => keyNames.includes(name))
        .map((name) => [name, `${nodes[0]}.${name}`]),
    );
    return keyTable.slice(index, 1).join(own.rename(clashes), { how: "cross" });
  });
  // Variants may give a column different types, such as integers in one and fractions in another.
  const types = new Map<string, Set<string>>();
  for (const frame of frames) {
    for (const [name, type] of Object.entries(frame.schema))
      types.set(name, (types.get(name) ?? new Set()).add(String(type)));
  }
  const mixed = [...types].filter(([, kinds]) => kinds.size > 1);
  const common = (kinds: Set<string>) =>
    [...kinds].every((kind) => /Int|Float|Null/.test(kind)) ? pl.Float64 : pl.Utf8;
  const aligned = frames.map((frame) =>
    mixed.reduce(
      (result, [name, kinds]) =>
        columnNames(result).includes(name)
          ? result.withColumn(result.getColumn(name).cast(common(kinds)))
          : result,
      frame,
    ),
  );
  return { frame: pl.concat(aligned, { how: "diagonal" }), heights: frames.map(({ height }) => height) };
}
