// Marks that say which rows a function has to see together, so that an engine may split the rest.
import type { DataFrame, Series } from "nodejs-polars";
import { CellflowError } from "../errors.js";
import { needs } from "../graph/function-node.js";
import type { FlowNode } from "../graph/node.js";
import { isolate } from "../memory/isolate.js";
import { isDataFrame, isSeries } from "../polars/kinds.js";
import { polars } from "../polars/load.js";
import { columnNames, heightOf } from "../polars/native.js";
import { describe, expectNames } from "./arguments.js";
import { orMisuse, type Modifier } from "./modifier.js";

/** The keys that a function's rows are grouped by. A row-wise function has none. */
export interface Partitioning {
  /** Each is the position of an argument, or the name of a column of the function's frame. */
  readonly keys: readonly (number | string)[];
}

type Table = Series | DataFrame;

/** By a node's `run`, so that the mark is lost when another modifier wraps it in something unknown. */
export const partitionings = new WeakMap<FlowNode["run"], Partitioning>();

const isTable = (value: unknown): value is Table => isSeries(value) || isDataFrame(value);
const rowsOf = (table: Table): number => (isSeries(table) ? table.length : heightOf(table));

/** Each row of the function's result comes from the same row of its arguments alone. It changes no value. */
export function rowWise(): Modifier {
  return marking("rowWise", (node) => {
    const run = (args: unknown[]) => node.run(args);
    partitionings.set(run, { keys: [] });
    return { ...node, run, madeFrom: [...node.madeFrom, "row-wise"] };
  });
}

/** Calls the function once for each key, with that key's rows. A key is a column of its frame, or else a node. */
export function perKey(...keys: string[]): Modifier {
  return orMisuse("perKey", () => {
    const names = expectNames(keys, "the key");
    return marking("perKey", (node) => {
      const takesFrame = node.dependencies.some(({ type }) => /\bDataFrame\b/.test(type ?? ""));
      const own = node.dependencies.map(({ name }) => name);
      const added = takesFrame ? [] : names.filter((name) => !own.includes(name));
      const all = [...own, ...added];
      const partitioning = { keys: names.map((name) => (all.includes(name) ? all.indexOf(name) : name)) };
      const call = node.run;
      const count = own.length;
      const run = (args: unknown[]) => runPerKey((group) => call(group.slice(0, count)), partitioning, args);
      partitionings.set(run, partitioning);
      const dependencies = [...node.dependencies, ...added.map(needs)];
      return { ...node, run, dependencies, madeFrom: [...node.madeFrom, `per key ${partitioning.keys}`] };
    });
  });
}

function marking(name: string, apply: (node: FlowNode) => FlowNode): Modifier {
  return { name, stage: "transform", target: "calls", apply };
}

function keyColumn(key: number | string, args: readonly unknown[]): Series {
  const frame = args.find((each) => isDataFrame(each) && columnNames(each).includes(key as string));
  const column = typeof key === "number" ? args[key] : (frame as DataFrame | undefined)?.getColumn(key);
  if (isSeries(column)) return column;
  throw new CellflowError(
    typeof key === "number"
      ? `A key of @perKey has to be a Series, not ${describe(column)}.`
      : `@perKey finds no column "${key}" in the function's frame.`,
  );
}

/** Series come back in the order of their rows, and frames in that of each key's first row. */
export async function runPerKey(
  call: FlowNode["run"],
  { keys }: Partitioning,
  args: unknown[],
): Promise<unknown> {
  const pl = polars();
  const columns = keys.map((key, index) => keyColumn(key, args).alias(`key${index}`));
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
  const pl = polars();
  const taken = (isSeries(table) ? table.toFrame() : table).select(pl.all().gather(pl.lit(rows)));
  return isSeries(table) ? taken.getColumns()[0]! : taken;
}
