import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import type { FilePath } from "./file.js";
import { load, type Format } from "./formats.js";
import type { CsvOptions, JsonOptions, ReadOptions, RecordOptions } from "./options.js";

interface Reader<Options> {
  (path: FilePath, options: Options & { readonly lazy: true }): Promise<LazyDataFrame>;
  (path: FilePath, options?: Options): Promise<DataFrame>;
}

/** What the file holds decides between a frame and plain data, so say which you expect: `read.json<Settings>(path)`. */
interface JsonReader {
  (path: FilePath, options: JsonOptions & { readonly lazy: true }): Promise<LazyDataFrame>;
  <Data = unknown>(path: FilePath, options: JsonOptions & { readonly as: "data" }): Promise<Data>;
  <Data = DataFrame>(path: FilePath, options?: JsonOptions): Promise<Data>;
}

const reader = (format: Format) => (path: FilePath, options?: ReadOptions) => load(format, path, options);

/** Reads messy real-world files. It warns of what it assumes, and throws where the file is ambiguous. */
export const read = Object.freeze({
  csv: reader("csv") as Reader<CsvOptions>,
  json: reader("json") as JsonReader,
  ndjson: reader("ndjson") as JsonReader,
  parquet: reader("parquet") as Reader<ReadOptions>,
  ipc: reader("ipc") as Reader<ReadOptions>,
  /** A frame from records in memory, typed as a file's columns are. */
  records: async (rows: Iterable<object>, options?: RecordOptions): Promise<DataFrame> =>
    (await import("./records.js")).readRecords(rows, options),
});
