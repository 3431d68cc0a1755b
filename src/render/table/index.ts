import type { DataFrame, LazyDataFrame, Series } from "nodejs-polars";
import { isSeries } from "../../polars/kinds.js";
import type { MimeBundle } from "../bundle.js";
import {
  type Columns,
  columnsOf,
  dtypeOf,
  fieldOf,
  isNumeric,
  keysOf,
  kindOf,
  type Row,
  sampleRows,
} from "../columns.js";
import { counted, shorten } from "../text.js";
import { numberCells, seriesCells, typeName, valueCell } from "./cells.js";
import { type Column, GAP, gridBundle } from "./grid.js";
import { estimated, summariseSeries, summariseValues } from "./summary.js";

/** Up to `most` are all shown; of more, the first `head` and the last `tail`. */
const ROWS = { most: 25, head: 5, tail: 5 };
const COLUMNS = { most: 20, head: 15, tail: 4 };
/** A table with fewer rows than this gets no column summaries. */
const FEWEST_SUMMARISED = 11;
const PREVIEW_ROWS = 10;
/** Reading every field of more records than this would hold up the output. */
const MOST_RECORDS_READ = 100_000;
const RECORDS_SAMPLED = 10_000;

function shownOf(count: number, { most, head, tail }: typeof ROWS): number[] {
  if (count <= most) return Array.from({ length: count }, (_, index) => index);
  return Array.from({ length: head + tail }, (_, index) =>
    index < head ? index : count - head - tail + index,
  );
}

type ColumnMaker = (name: string, rows: number[]) => Column;

function tableBundle(
  names: readonly string[],
  height: number,
  make: ColumnMaker,
  caption: string,
): MimeBundle {
  const rows = shownOf(height, ROWS);
  const columns = shownOf(names.length, COLUMNS).map((index) => make(names[index]!, rows));
  if (columns.length < names.length) {
    const name = `… ${counted(names.length - columns.length, "column")} …`;
    columns.splice(COLUMNS.head, 0, { name, cells: rows.map(() => GAP) });
  }
  const withGap = (column: Column) => ({ ...column, cells: column.cells.toSpliced(ROWS.head, 0, GAP) });
  return gridBundle({ columns: rows.length < height ? columns.map(withGap) : columns, caption });
}

const shapeOf = (height: number, width: number) => `${counted(height, "row")} × ${counted(width, "column")}`;

function columnsBundle({ names, height, get }: Columns, caption: string): MimeBundle {
  const make: ColumnMaker = (name, rows) => {
    const series = get(name);
    const dtype = dtypeOf(series);
    return {
      name,
      type: typeName(dtype),
      numeric: isNumeric(kindOf(dtype)),
      cells: seriesCells(series, rows.length < height ? rows : undefined),
      summary: height >= FEWEST_SUMMARISED ? summariseSeries(series) : undefined,
    };
  };
  return tableBundle(names, height, make, caption);
}

export function frameBundle(data: DataFrame | Series): MimeBundle {
  const columns = columnsOf(data);
  const { height, names } = columns;
  return columnsBundle(
    columns,
    isSeries(data) ? `Series of ${counted(height, "value")}` : shapeOf(height, names.length),
  );
}

/** Asks for the first rows only, so that a scan reads no further than it has to. */
export async function lazyFrameBundle(lazy: LazyDataFrame): Promise<MimeBundle> {
  const { names, height, get } = columnsOf(await lazy.head(PREVIEW_ROWS + 1).collect());
  const shape = shapeOf(Math.min(height, PREVIEW_ROWS), names.length);
  return columnsBundle(
    { names, height: Math.min(height, PREVIEW_ROWS), get: (name) => get(name).head(PREVIEW_ROWS) },
    height > PREVIEW_ROWS ? `LazyFrame, not collected: the first ${shape}` : `LazyFrame: ${shape}`,
  );
}

function typeOfValues(height: number, read: (row: number) => unknown): string {
  const types = new Set<string>();
  let latest = "";
  for (let row = 0; row < height; row++) {
    const value = read(row);
    if (value == null || (typeof value === latest && latest !== "object")) continue;
    types.add((latest = value instanceof Date ? "Date" : Array.isArray(value) ? "array" : typeof value));
  }
  return [...types].sort().join(" | ") || "null";
}

export function recordsBundle(records: readonly Row[]): MimeBundle {
  const height = records.length;
  const isSampled = height > MOST_RECORDS_READ;
  const picked = isSampled && new Set([...shownOf(height, ROWS), ...sampleRows(height, RECORDS_SAMPLED)]);
  const basis = picked ? [...picked].map((row) => records[row]!) : records;
  const names = keysOf(basis);
  const make: ColumnMaker = (name, rows) => {
    const read = (row: number) => fieldOf(basis[row]!, name);
    const values = rows.map((row) => fieldOf(records[row]!, name));
    const type = typeOfValues(basis.length, read);
    // Among values of several types, "1" has to look different from 1.
    const cellOf = (value: unknown) =>
      type !== "string" && typeof value === "string"
        ? { text: `"${shorten(value, 500)}"` }
        : valueCell(value);
    const summary = height >= FEWEST_SUMMARISED ? summariseValues(basis.length, read, type) : undefined;
    return {
      name,
      type,
      numeric: type === "number" || type === "bigint",
      cells: type === "number" ? numberCells(values as number[]) : values.map(cellOf),
      summary: summary && isSampled ? estimated(summary, basis.length) : summary,
    };
  };
  const shape = `${counted(height, "record")} × ${counted(names.length, "field")}`;
  return tableBundle(names, height, make, isSampled ? `${shape}, summarised from a sample` : shape);
}
