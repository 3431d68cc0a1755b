import type { Series } from "nodejs-polars";
import { polars } from "../polars/load.js";
import { type Columns, dtypeOf, isNumeric, kindOf } from "../render/columns.js";
import { exactTexts, typeName } from "../render/table/cells.js";
import { type Alignment, alignRows, mayHaveMoved } from "./align.js";
import { comparable, type Differences, differences, firstRows, type Pair } from "./cells.js";

export interface ColumnFacts {
  readonly type: string;
  readonly nulls: number;
  readonly mean?: number;
}

/** A column that was added (no `before`), removed (no `after`), or changed in its type, nulls, mean or cells. */
export interface ColumnDiff {
  readonly name: string;
  readonly before?: ColumnFacts;
  readonly after?: ColumnFacts;
  /** Among the rows that both sides have. */
  readonly changedCells: number;
}

/** A few rows as text, column by column. `was` is there for a column with changed cells. */
export interface Examples {
  readonly rows: readonly number[];
  readonly columns: readonly {
    readonly name: string;
    readonly numeric: boolean;
    readonly values: readonly (string | null)[];
    readonly was?: readonly (string | null | undefined)[];
  }[];
}

export interface TableDiff {
  readonly kind: "table";
  readonly same: boolean;
  readonly rows: {
    readonly before: number;
    readonly after: number;
    readonly added: number;
    readonly removed: number;
    readonly changed: number;
    readonly reordered: boolean;
    /** Empty when rows were compared by position. */
    readonly matchedBy: readonly string[];
  };
  readonly columns: readonly ColumnDiff[];
  readonly columnsReordered: boolean;
  readonly examples: Readonly<Record<"changed" | "added" | "removed", Examples>>;
}

const EXAMPLE_ROWS = 5;
const EXAMPLE_COLUMNS = 8;

/** `gather` takes only an array, which for millions of rows is slow to make. */
function take(series: Series, rows: Series): Series {
  const pl = polars();
  return pl
    .DataFrame([series.alias("values")])
    .select(pl.col("values").gather(pl.lit(rows).explode()))
    .toSeries();
}

const mapValues = <From, To>(map: ReadonlyMap<string, From>, convert: (value: From) => To) =>
  new Map([...map].map(([name, value]) => [name, convert(value)]));

interface Comparison {
  readonly cells: ReadonlyMap<string, Differences>;
  /** Missing when rows are compared by position. */
  readonly alignment?: Alignment;
}

/** Rows are compared by position, unless they seem to have moved and matching them gives fewer changes. */
function compareCells(pairs: ReadonlyMap<string, Pair>, heights: readonly [number, number]): Comparison {
  if (heights[0] !== heights[1]) return compareMatched(pairs, heights);
  const inPlace = { cells: mapValues(pairs, differences) };
  const changed = new Map([...pairs].filter(([name]) => inPlace.cells.get(name)!.count > 0));
  if (!mayHaveMoved(pairs, changed)) return inPlace;
  const matched = compareMatched(pairs, heights);
  const sizeOf = ({ cells, alignment }: Comparison) =>
    [...cells.values()].reduce((sum, { count }) => sum + count, (alignment?.added.length ?? 0) * pairs.size);
  return sizeOf(matched) < sizeOf(inPlace) ? matched : inPlace;
}

function compareMatched(pairs: ReadonlyMap<string, Pair>, heights: readonly [number, number]): Comparison {
  const alignment = alignRows(pairs, heights);
  const rows = (numbers: Int32Array) => polars().Series("rows", numbers);
  const compare = (name: string, [before, after]: Pair): Differences =>
    alignment.keys.includes(name) || alignment.after.length === 0
      ? { count: 0 }
      : differences([take(before, rows(alignment.before)), take(after, rows(alignment.after))]);
  return { alignment, cells: new Map([...pairs].map(([name, pair]) => [name, compare(name, pair)])) };
}

function factsOf({ names, get }: Columns, name: string): ColumnFacts | undefined {
  if (!names.includes(name)) return undefined;
  const series = get(name);
  return { type: typeName(dtypeOf(series)), nulls: series.nullCount() };
}

function withMean(facts: ColumnFacts, series: Series): ColumnFacts {
  const hasMean = isNumeric(kindOf(dtypeOf(series))) && facts.nulls < series.length;
  return hasMean ? { ...facts, mean: series.cast(polars().Float64).mean() } : facts;
}

export function diffTables(before: Columns, after: Columns): TableDiff {
  const shared = after.names.filter((name) => before.names.includes(name));
  const pairs = new Map(shared.map((name) => [name, comparable([before.get(name), after.get(name)])]));
  const { cells, alignment } = compareCells(pairs, [before.height, after.height]);
  const hasOtherRows = !!alignment && alignment.added.length + alignment.removed.length > 0;
  const columns = [...new Set([...after.names, ...before.names])].flatMap((name): ColumnDiff[] => {
    const [old, current] = [factsOf(before, name), factsOf(after, name)];
    const changedCells = cells.get(name)?.count ?? 0;
    const isSame = old?.type === current?.type && old?.nulls === current?.nulls && changedCells === 0;
    if (isSame && !hasOtherRows) return [];
    const facts = {
      before: old && withMean(old, before.get(name)),
      after: current && withMean(current, after.get(name)),
    };
    return isSame && Object.is(facts.before?.mean, facts.after?.mean)
      ? []
      : [{ name, ...facts, changedCells }];
  });
  const masks = new Map([...cells].flatMap(([name, { mask }]) => (mask ? [[name, mask] as const] : [])));
  const changed = firstRows([...masks.values()], EXAMPLE_ROWS);
  const rows = {
    before: before.height,
    after: after.height,
    added: alignment?.added.length ?? 0,
    removed: alignment?.removed.length ?? 0,
    changed: changed.count,
    reordered: alignment?.reordered ?? false,
    matchedBy: alignment?.keys ?? [],
  };
  const columnsReordered = before.names
    .filter((name) => pairs.has(name))
    .some((name, index) => name !== shared[index]);
  const first = (numbers: Int32Array | undefined) => [...(numbers?.subarray(0, EXAMPLE_ROWS) ?? [])];
  return {
    kind: "table",
    same: columns.length + rows.added + rows.removed === 0 && !rows.reordered && !columnsReordered,
    rows,
    columns,
    columnsReordered,
    examples: {
      changed: changedExamples(before, after, masks, changed.rows, alignment),
      added: examples(after, after.names, first(alignment?.added)),
      removed: examples(before, before.names, first(alignment?.removed)),
    },
  };
}

function examples({ get }: Columns, names: readonly string[], rows: number[]): Examples {
  const columns = (rows.length > 0 ? names.slice(0, EXAMPLE_COLUMNS) : []).map((name) => ({
    name,
    numeric: isNumeric(kindOf(dtypeOf(get(name)))),
    values: exactTexts(get(name).gather(rows)),
  }));
  return { rows, columns };
}

/** The changed columns come after a few unchanged ones, by which a reader can tell the rows. */
function changedExamples(
  before: Columns,
  after: Columns,
  masks: ReadonlyMap<string, Series>,
  matches: number[],
  alignment: Alignment | undefined,
): Examples {
  const context = after.names.filter((name) => !masks.has(name)).slice(0, 2);
  const newRows = matches.map((match) => alignment?.after[match] ?? match);
  const oldRows = matches.map((match) => alignment?.before[match] ?? match);
  const { rows, columns } = examples(after, [...context, ...masks.keys()], newRows);
  return {
    rows,
    columns: columns.map((column) => {
      const differs = masks.get(column.name)?.gather(matches).toArray();
      if (!differs) return column;
      const texts = exactTexts(before.get(column.name).gather(oldRows));
      return { ...column, was: texts.map((text, index) => (differs[index] ? text : undefined)) };
    }),
  };
}
