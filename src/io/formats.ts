// The table of formats. Readers and writers load at their first use, to keep the library quick to import.
import { statSync } from "node:fs";
import { CellflowError } from "../base/errors.js";
import { noteFileRead, noteFileWrite } from "../tracking/file-reads.js";
import { expectObject, unknownName } from "../graph/protocol/arguments.js";
import { writeAtomically } from "./atomic.js";
import { absolutePath, InputFile, type FilePath } from "./file.js";
import { checkOptions, CSV_RULES, CSV_WRITE_RULES, JSON_RULES, READ_RULES } from "./options.js";
import type { CsvOptions, CsvWriteOptions, JsonOptions, OptionRules } from "./options.js";
import type { NamedValue } from "./writers.js";

interface FormatEntry {
  readonly endings: RegExp;
  readonly readRules: OptionRules;
  readonly writeRules?: OptionRules;
  readonly reader: () => Promise<(file: InputFile, options: CsvOptions & JsonOptions) => Promise<unknown>>;
}

export const FORMATS = {
  csv: {
    endings: /\.(csv|tsv|txt)(\.gz)?$/i,
    readRules: CSV_RULES,
    writeRules: CSV_WRITE_RULES,
    reader: async () => (await import("./csv/read-csv.js")).readCsv,
  },
  json: {
    endings: /\.json(\.gz)?$/i,
    readRules: JSON_RULES,
    reader: async () => (await import("./json/read-json.js")).readJson,
  },
  ndjson: {
    endings: /\.(ndjson|jsonl)(\.gz)?$/i,
    readRules: JSON_RULES,
    reader: async () => (await import("./json/read-json.js")).readNdjson,
  },
  parquet: {
    endings: /\.(parquet|pq)$/i,
    readRules: READ_RULES,
    reader: async () => (await import("./binary.js")).readParquet,
  },
  ipc: {
    endings: /\.(arrows?|ipc|feather)$/i,
    readRules: READ_RULES,
    reader: async () => (await import("./binary.js")).readIpc,
  },
} satisfies Record<string, FormatEntry>;

export type Format = keyof typeof FORMATS;

/** What a loader or a saver tells of its file. */
export interface FileReport {
  readonly fileMetadata: {
    /** An absolute path. */
    readonly path: string;
    readonly format: Format;
    /** In bytes. Absent for a folder or a pattern. */
    readonly size: number | undefined;
  };
}

export function describeFile(format: Format, given: FilePath): FileReport {
  const path = absolutePath(given);
  const stat = statSync(path, { throwIfNoEntry: false });
  return { fileMetadata: { path, format, size: stat?.isFile() ? stat.size : undefined } };
}

export function rulesOf(format: Format): { reading: OptionRules; writing: OptionRules } {
  const { readRules, writeRules = {} } = entryOf(format);
  return { reading: readRules, writing: writeRules };
}

function entryOf(format: string): FormatEntry {
  if (!Object.hasOwn(FORMATS, format)) throw unknownName("There is no format", format, Object.keys(FORMATS));
  return FORMATS[format as Format];
}

export function formatOf(path: FilePath): Format {
  const formats = Object.keys(FORMATS) as Format[];
  const format = formats.find((each) => FORMATS[each].endings.test(String(path)));
  if (format) return format;
  throw new CellflowError(
    `The ending of ${String(path)} tells no format. Give { format }: ${formats.join(", ")}.`,
  );
}

export async function load(
  format: Format,
  path: FilePath,
  options: CsvOptions & JsonOptions = {},
): Promise<unknown> {
  const { readRules, reader } = entryOf(format);
  checkOptions(`The ${format} reader`, expectObject(options, "The options"), readRules);
  const file = new InputFile(path);
  const data = await (await reader())(file, options);
  if (!options.quiet) file.warnOfNotes();
  return data;
}

export function checkSaving(format: Format, options: object): void {
  checkOptions(`The ${format} saver`, options, rulesOf(format).writing);
}

export async function save(
  format: Format,
  data: NamedValue,
  to: FilePath,
  options: CsvWriteOptions,
): Promise<FileReport> {
  checkSaving(format, options);
  const { writeData } = await import("./writers.js");
  noteFileWrite(absolutePath(to));
  const path = await writeAtomically(to, (draft) =>
    writeData(format, data, { draft, name: String(to) }, options),
  );
  // A remembered saver then holds only while the file is as it was written.
  noteFileRead(path);
  return describeFile(format, path);
}
