import { readFileSync, writeFileSync } from "node:fs";
import { types } from "node:util";
import { gzipSync } from "node:zlib";
import type { DataFrame, Series } from "nodejs-polars";
import { isPlainObject } from "../base/plain-object.js";
import { isDataFrame, isLazyFrame, isSeries } from "../polars/kinds.js";
import { polars } from "../polars/load.js";
import { toDataFrame } from "../results/index.js";
import { uniqueName } from "../base/hash.js";
import { counted } from "./file.js";
import type { CsvWriteOptions } from "./options.js";

/** A value, and the name that its column gets if it is not a table. */
export interface NamedValue {
  readonly name: string;
  readonly value: unknown;
}

/** `name` is what the draft will be called in the end. */
interface Destination {
  readonly draft: string;
  readonly name: string;
}

// Spreadsheets skip leading white space before they look for a formula.
const FORMULA_START = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

export async function writeData(
  format: "csv" | "json" | "ndjson" | "parquet" | "ipc",
  data: NamedValue,
  { draft, name }: Destination,
  options: CsvWriteOptions,
): Promise<void> {
  const value = isLazyFrame(data.value) ? await data.value.collect() : data.value;
  const isTable = isDataFrame(value) || isSeries(value);
  if (format === "json" && !isTable) {
    writeFileSync(draft, `${toJson(value, 2)}\n`);
  } else if (format === "ndjson" && !isTable) {
    writeFileSync(
      draft,
      [value]
        .flat()
        .map((record) => `${toJson(record)}\n`)
        .join(""),
    );
  } else {
    const frame = toDataFrame(isPlainObject(value) ? value : { [data.name]: value });
    const separator = /\.tsv(\.gz)?$/i.test(name) ? "\t" : ",";
    if (format === "csv")
      writeCsv(frame, { draft, name }, { ...options, separator: options.separator ?? separator });
    else if (format === "parquet") frame.writeParquet(draft, { compression: "zstd" });
    else if (format === "ipc") frame.writeIPC(draft);
    else writeJsonTable(frame, draft, format === "json" ? "json" : "lines");
  }
  if (/\.gz$/i.test(name)) writeFileSync(draft, gzipSync(readFileSync(draft)));
}

function writeCsv(
  frame: DataFrame,
  { draft, name }: Destination,
  { separator, bom = false, escapeFormulas }: CsvWriteOptions,
): void {
  const nested = frame.getColumns().find(({ dtype }) => /List|Struct/.test(dtype.variant));
  if (nested) {
    throw new Error(
      `the column "${nested.name}" is a ${nested.dtype.variant}, which CSV cannot hold. Save as Parquet or JSON.`,
    );
  }
  const columns = frame.getColumns();
  if (columns.length > 0 && columns.every((column) => column.nullCount() > 0)) {
    const isBlank = columns.map((column) => column.isNull().cast(polars().Int32)).reduce((a, b) => a.mul(b));
    const count = Number(isBlank.sum());
    if (count > 0)
      console.warn(
        `${name}: ${counted(count, "row")} with only nulls will be skipped as blank when it is read. Parquet keeps such rows.`,
      );
  }
  const safe = escapeFormulas ? polars().DataFrame(frame.getColumns().map(withoutFormulas)) : frame;
  safe.writeCSV(draft, { separator, includeBom: bom });
}

function writeJsonTable(frame: DataFrame, path: string, format: "json" | "lines"): void {
  const lossy = frame
    .getColumns()
    .find(
      (column) =>
        column.isFloat() && column.filter(column.isFinite()).length + column.nullCount() < column.length,
    );
  if (lossy)
    throw new Error(
      `JSON has no NaN or Infinity, which "${lossy.name}" holds. Replace them, or save as Parquet.`,
    );
  frame.writeJSON(path, { format });
}

function withoutFormulas(column: Series): Series {
  const pl = polars();
  const escape = (text: string) => (FORMULA_START.test(text) ? `'${text}` : text);
  if (!/String|Utf8|Categorical|Enum/.test(column.dtype.variant)) return column.alias(escape(column.name));
  const texts = column.cast(pl.Utf8).toArray() as (string | null)[];
  return pl.Series(
    escape(column.name),
    texts.map((text) => text && escape(text)),
    pl.Utf8,
  );
}

/** JSON.stringify would write null for NaN and {} for a Map, and refuse a bigint. */
function toJson(data: unknown, indent?: number): string {
  const mark = uniqueName();
  const replace = function (this: Record<string, unknown>, key: string, converted: unknown): unknown {
    const value = this[key];
    if (typeof value === "bigint") return `${mark}${value}`;
    if (typeof value === "number" && !Number.isFinite(value)) {
      throw new Error(
        `JSON has no ${value}${key && `, which "${key}" holds`}. Replace it, or save as Parquet.`,
      );
    }
    if (isDataFrame(value)) return value.toRecords();
    if (isSeries(value)) return value.toArray();
    if (types.isMap(value)) return Object.fromEntries(value as Map<string, unknown>);
    return types.isSet(value) || types.isTypedArray(value) ? [...value] : converted;
  };
  const text = JSON.stringify(data ?? null, replace, indent) as string | undefined;
  if (text === undefined) throw new Error(`JSON cannot hold a ${typeof data}.`);
  return text.replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1");
}
