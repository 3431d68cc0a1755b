import type { DataFrame } from "nodejs-polars";
import { isDataFrame, isLazyFrame, isSeries } from "../../src/polars/kinds.js";
import { polars } from "../../src/polars/load.js";
import { columnNames } from "../../src/polars/native.js";
import { brief } from "../../src/render/text.js";
import { toDataFrame } from "../../src/results/index.js";

export interface SweepRow {
  readonly keys: Readonly<Record<string, unknown>>;
  readonly values: Readonly<Record<string, unknown>>;
}

const isTabular = (value: unknown) => isSeries(value) || isDataFrame(value) || isLazyFrame(value);

/** Values of one simple type as they are, and any others as text. */
function asColumn(values: readonly unknown[]): unknown[] {
  const typeOf = (value: unknown) => (value instanceof Date ? "date" : typeof value);
  const kinds = new Set(values.filter((value) => value !== null && value !== undefined).map(typeOf));
  const isUniform = kinds.size <= 1 && !kinds.has("object") && !kinds.has("function");
  return values.map((value) => (isUniform || typeof value === "string" ? (value ?? null) : brief(value)));
}

/** The swept keys first. A run gives one row, or as many as its Series or frames have. */
export function sweepTable(rows: readonly SweepRow[], nodes: readonly string[]): DataFrame {
  const keyNames = Object.keys(rows[0]?.keys ?? {});
  const columns = (names: readonly string[], part: "keys" | "values") =>
    Object.fromEntries(names.map((name) => [name, asColumn(rows.map((row) => row[part][name]))]));
  const keys = columns(keyNames, "keys");
  if (!rows.some(({ values }) => Object.values(values).some(isTabular)))
    return toDataFrame({ ...keys, ...columns(nodes, "values") });

  const pl = polars();
  const keyTable = toDataFrame(keys);
  const frames = rows.map(({ values }, index) => {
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
  return pl.concat(aligned, { how: "diagonal" });
}
