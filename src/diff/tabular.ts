import type { Series } from "nodejs-polars";
import { isDataFrame, isLazyFrame, isSeries } from "../polars/kinds.js";
import { type Columns, columnsOf, fieldOf, isRecords, keysOf, seriesOf } from "../render/columns.js";

/** Both values as columns, if both are frames, Series, or records whose fields polars can hold. */
export function asTables(before: unknown, after: unknown): [Columns, Columns] | undefined {
  // Polars renames a Series as it goes through arithmetic, which is no change to its values.
  if (isSeries(before) && isSeries(after)) {
    const name = after.name || "value";
    return [columnsOf(before.alias(name)), columnsOf(after.alias(name))];
  }
  if (Array.isArray(before) !== Array.isArray(after) || isSeries(before) || isSeries(after)) return undefined;
  const old = asTable(before);
  const current = old && asTable(after);
  return current && [old, current];
}

function asTable(value: unknown): Columns | undefined {
  if (isDataFrame(value)) return columnsOf(value);
  if (isLazyFrame(value)) return columnsOf(value.collectSync());
  if (!isRecords(value)) return undefined;
  const columns = new Map<string, Series>();
  for (const name of keysOf(value)) {
    const series = seriesOf(
      name,
      value.map((record) => fieldOf(record, name)),
    );
    if (!series) return undefined;
    columns.set(name, series);
  }
  return { names: [...columns.keys()], height: value.length, get: (name) => columns.get(name)! };
}
