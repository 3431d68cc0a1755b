// Marks that say which rows a function has to see together, so that an engine may split the rest.
import type { DataFrame, Series } from "nodejs-polars";
import { CellflowError } from "../base/errors.js";
import { needs } from "../graph/function-node.js";
import type { FlowNode } from "../graph/node.js";
import { isolate } from "../values/isolate.js";
import { isDataFrame, isSeries } from "../polars/kinds.js";
import { polars } from "../polars/load.js";
import { columnNames, heightOf } from "../polars/native.js";
import { describe, expectNames } from "../graph/protocol/arguments.js";
import { orMisuse, type Modifier } from "../graph/protocol/modifier.js";

/** The keys that a function's rows are grouped by. A row-wise function has none. */
export interface Partitioning {
  /** `position` is that of the argument of this name, or -1. */
  readonly keys: readonly { readonly name: string; readonly position: number }[];
  /** How many of the arguments are the function's own. The rest may be keys. */
  readonly own: number;
}

type Table = Series | DataFrame;

/** Keyed by a node's `run`, so that the mark is lost when another modifier wraps that function. */
export const partitionings = new WeakMap<FlowNode["run"], Partitioning>();

const isTable = (value: unknown): value is Table => isSeries(value) || isDataFrame(value);
const rowsOf = (table: Table): number => (isSeries(table) ? table.length : heightOf(table));

/** Each row of the function's result comes from the same row of its arguments alone. It changes no value. */
export function rowWise(): Modifier {
  return marking("rowWise", (node) => {
    const run = (args: unknown[]) => node.run(args);
    partitionings.set(run, { keys: [], own: node.dependencies.length });
    return { ...node, run, madeFrom: [...node.madeFrom, "row-wise"] };
  });
}

/** Calls the function once for each key, with that key's rows. A key is a column of its frame, or else a node. */
export function perKey(...keys: string[]): Modifier {
  return orMisuse("perKey", () => {
    const names = expectNames(keys, "the key");
    return marking("perKey", (node) => {
      const types = node.dependencies.map(({ type }) => type);
      const takesFrame = types.some((type) => /\bDataFrame\b/.test(type ?? ""));
      const own = node.dependencies.map(({ name }) => name);
      const added = takesFrame ? [] : names.filter((name) => !own.includes(name));
      const all = [...own, ...added];
      const partitioning = {
        keys: names.map((name) => ({ name, position: all.indexOf(name) })),
        own: own.length,
      };
      const run = (args: unknown[]) => runPerKey(node.run, partitioning, args);
      partitionings.set(run, partitioning);
      // A parameter without an annotation may prove to be a frame that has the key.
      const optional = types.includes(undefined);
      const dependencies = [...node.dependencies, ...added.map((name) => ({ ...needs(name), optional }))];
      return {
        ...node,
        run,
        dependencies,
        madeFrom: [...node.madeFrom, `per key ${JSON.stringify(partitioning)}`],
      };
    });
  });
}

function marking(name: string, apply: (node: FlowNode) => FlowNode): Modifier {
  return { name, stage: "transform", target: "calls", apply };
}

/** Which argument is a key, or has it as its `column`. */
export interface KeyPlace {
  readonly position: number;
  readonly column?: string;
}

/** `layoutOf` gives a frame's column names, "series" for a Series, and undefined for anything else. */
export function locateKeys(
  { keys, own }: Partitioning,
  args: readonly unknown[],
  layoutOf: (value: unknown) => readonly string[] | "series" | undefined = localLayout,
): KeyPlace[] {
  const layouts = args.map((each) => layoutOf(each));
  return keys.map(({ name, position }) => {
    const holder = layouts
      .slice(0, own)
      .findIndex((layout) => Array.isArray(layout) && layout.includes(name));
    if (holder >= 0) return { position: holder, column: name };
    if (layouts[position] === "series") return { position };
    throw new CellflowError(
      args[position] === undefined
        ? `@perKey finds no column "${name}" in the function's frame.`
        : `The key "${name}" of @perKey has to be a Series, not ${describe(args[position])}.`,
    );
  });
}

export function localLayout(value: unknown): string[] | "series" | undefined {
  return isSeries(value) ? "series" : isDataFrame(value) ? columnNames(value) : undefined;
}

/** Series come back in the order of their rows, and frames in that of each key's first row. */
async function runPerKey(
  call: FlowNode["run"],
  partitioning: Partitioning,
  given: unknown[],
): Promise<unknown> {
  const pl = polars();
  const args = given.slice(0, partitioning.own);
  const columns = locateKeys(partitioning, given).map(({ position, column }, index) => {
    const key =
      column === undefined ? (given[position] as Series) : (given[position] as DataFrame).getColumn(column);
    return key.alias(`key${index}`);
  });
  const height = columns[0]!.length;
  const uneven = args.filter(isTable).find((table) => rowsOf(table) !== height);
  if (uneven)
    throw new CellflowError(`@perKey has ${height} keys, but an argument has ${rowsOf(uneven)} rows.`);
  if (height === 0) return call(args);

  const groups = pl
    .DataFrame(columns)
    .withRowIndex("row")
    .partitionBy(
      columns.map(({ name }) => name),
      true,
    )
    .map((group) => group.getColumn("row"))
    .sort((a, b) => Number(a.get(0)) - Number(b.get(0)));
  const results: Table[] = [];
  for (const rows of groups) {
    const result = await call(args.map((each) => (isTable(each) ? take(each, rows) : isolate(each))));
    if (!isTable(result) || (isSeries(result) && result.length !== rows.length)) {
      const found = isSeries(result) ? `${result.length} values for ${rows.length} rows` : describe(result);
      throw new CellflowError(
        `With @perKey it has to return a frame, or a Series with a value per row, not ${found}.`,
      );
    }
    results.push(result);
  }
  const whole = pl.concat(results.map((result) => (isSeries(result) ? result.toFrame() : result)));
  if (!isSeries(results[0])) return whole;
  const order = pl
    .concat(groups.map((rows) => rows.toFrame()))
    .getColumn("row")
    .argSort();
  return take(whole.getColumns()[0]!, order);
}

function take(table: Table, rows: Series): Table {
  const indices = rows.toArray() as number[];
  if (isSeries(table)) return table.gather(indices);
  return polars().DataFrame(table.getColumns().map((column) => column.gather(indices)));
}
