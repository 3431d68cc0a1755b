// Three ways from a file to its columns, the fastest first. Each gives up where it might differ from the last.
import { extname } from "node:path";
import type { DataType, LazyDataFrame, ReadCsvOptions, Series } from "nodejs-polars";
import { polars } from "../../polars/load.js";
import { typeGiven, type Typing } from "../columns/cells.js";
import { fromIsoType, isoType } from "../columns/iso.js";
import { parseNumber, PLAIN_DECIMAL, PLAIN_INTEGER, POINT_OR_THOUSANDS } from "../columns/numbers.js";
import { countMatches, isText, parseBoolean } from "../columns/type-columns.js";
import { quoted, type InputFile } from "../file.js";
import { codeDoubts, FRACTION_OR_ZONE, holdAll, YEAR_NOT_FIRST } from "./doubts.js";
import type { Layout } from "./layout.js";
import { allRecords, isBlank, type CsvRecord } from "./records.js";
import { looksLikeFootnote, type Fields } from "./rows.js";
import { noteShortRows } from "./short-rows.js";
import { surveyInThread } from "./survey-client.js";
import { surveyFile } from "./survey.js";

/** A smaller file is surveyed in less time than a thread takes to start. */
const THREAD_BYTES = 2 ** 23;

/** What JavaScript counts as white space, apart from the space, the tab and line ends. */
const RARE_SPACES = "\v\f\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff";

/** Whether polars splits a file that begins with `head` as the careful parser does. */
export function suitsPolars(head: Buffer, { separator, quote, offset }: Layout): boolean {
  const text = head.toString("latin1", offset, offset + 2 ** 16);
  return !/\r[^\n]/.test(text) && !(quote && text.includes(`${separator} ${quote}`));
}

/** A cell whose padding only the careful parser drops: a tab or a rarer space, or spaces that made polars take a quote for text. */
export function misreadPadding({ quote, trim }: Layout): RegExp | undefined {
  const paddedQuote = quote && `|^ +\\x${Buffer.from(quote).toString("hex", 0, 1)}`;
  return trim ? new RegExp(`^ *[\\t${RARE_SPACES}]${paddedQuote}`) : undefined;
}

function holdMisreadPadding(columns: readonly Series[], layout: Layout): boolean {
  const pattern = misreadPadding(layout);
  return !!pattern && columns.some((column) => isText(column) && countMatches(column, pattern) > 0);
}

/** polars reads 1e999 as infinity. The sum is the quickest way to find one. */
const hasInfinity = (column: Series) =>
  column.dtype.variant === "Float64" && !Number.isFinite(column.sum() ?? 0);

const nameAt = ({ header }: Layout, field: number) => header[field] || `column_${field + 1}`;
const isDated = ({ variant }: DataType) => variant === "Date" || variant === "Datetime";
const firstCells = ({ sample }: Layout, field: number) =>
  sample.map(({ cells }) => cells[field] ?? "").filter(Boolean);

/** For each field, the type in which polars can read it straight away: text, unless its sample is plain. */
export function plainTypes(typing: Typing, layout: Layout): DataType[] {
  const pl = polars();
  const { header, sample, separator } = layout;
  const { decimal, nullValues } = typing.options;
  const isCommaNumber = (cell: string) => cell.includes(",") && parseNumber(cell) !== undefined;
  const mayUseComma =
    decimal === undefined && (separator === ";" || sample.some(({ cells }) => cells.some(isCommaNumber)));
  return header.map((_, index) => {
    const cells = firstCells(layout, index);
    if (
      cells.length === 0 ||
      nullValues?.some((text) => parseNumber(text) ?? parseBoolean(text) !== undefined) ||
      typeGiven(typing, nameAt(layout, index))
    )
      return pl.Utf8;
    if (cells.every((cell) => parseBoolean(cell) !== undefined)) return pl.Bool;
    if (cells.every((cell) => PLAIN_INTEGER.test(cell))) return pl.Int64;
    const isSure = !mayUseComma || cells.some((cell) => !POINT_OR_THOUSANDS.test(cell));
    return decimal !== "," && isSure && cells.every((cell) => PLAIN_DECIMAL.test(cell))
      ? pl.Float64
      : pl.Utf8;
  });
}

// Fields go by position until the end, because polars takes some names for patterns and objects reorder others.
export const fieldName = (index: number) => `field${index}`;

function polarsOptions({ separator, quote }: Layout, types: readonly DataType[]) {
  return {
    schema: Object.fromEntries(types.map((type, index) => [fieldName(index), type])),
    sep: separator,
    quoteChar: quote,
    hasHeader: false,
    ignoreErrors: false,
    truncateRaggedLines: false,
  };
}

/** Nothing if a row or a field does not fit. */
function polarsColumns(source: string | Buffer, options: Partial<ReadCsvOptions>): Series[] | undefined {
  try {
    return polars().readCSV(source, options).getColumns();
  } catch {
    return undefined;
  }
}

/** Fails at `collect` if a field does not fit its type. */
export function scanFields(file: InputFile, layout: Layout, types: readonly DataType[]): LazyDataFrame {
  return polars().scanCSV(file.pattern, { ...polarsOptions(layout, types), skipRows: layout.skipped });
}

async function fileColumns(
  file: InputFile,
  layout: Layout,
  types: readonly DataType[],
): Promise<Series[] | undefined> {
  // polars' reader takes a path with any other ending for the data itself.
  if ([".csv", ".tsv"].includes(extname(file.path)))
    return polarsColumns(file.path, { ...polarsOptions(layout, types), skipRows: layout.skipped });
  const frame = await scanFields(file, layout, types)
    .collect()
    .catch(() => undefined);
  return frame?.getColumns();
}

/** The plain types, and dates too, unless an option needs the cells' original text. */
function directTypes(typing: Typing, layout: Layout): DataType[] {
  const { dateOrder, nullValues, skipFooter } = typing.options;
  const types = plainTypes(typing, layout);
  if (dateOrder === "mdy" || nullValues || skipFooter) return types;
  return types.map((type, index) =>
    typeGiven(typing, nameAt(layout, index)) ? type : (isoType(firstCells(layout, index)) ?? type),
  );
}

/** Straight from the file, with plain numbers and dates already parsed. */
export async function directFields(typing: Typing<InputFile>, layout: Layout): Promise<Fields | undefined> {
  const types = directTypes(typing, layout);
  const doubts = codeDoubts(layout.separator);
  if (types.some(isDated)) doubts.push(YEAR_NOT_FIRST);
  if (types.some(({ variant }) => variant === "Datetime")) doubts.push(FRACTION_OR_ZONE);
  const { path } = typing.file;
  const inThread =
    typing.file.requireFile() > THREAD_BYTES ? surveyInThread(path, layout, doubts) : undefined;
  const parsed = await fileColumns(typing.file, layout, types);
  const columns = parsed?.map((column, index) => (isDated(types[index]!) ? fromIsoType(column) : column));
  if (!columns?.every((column) => column !== undefined)) return undefined;
  const survey = (await inThread) ?? surveyFile(path, layout, doubts);
  const sampleOf = (column: Series) => firstCells(layout, columns.indexOf(column));
  if (survey.hasStrayControls || columns.some(hasInfinity)) return undefined;
  if (!holdAll(columns.filter(isText), doubts, survey.doubtful, sampleOf)) return undefined;
  if (survey.mayBeUntidy && holdMisreadPadding(columns, layout)) return undefined;
  return { columns, isTidy: !survey.mayBeUntidy, source: path };
}

/** It ends a row for the careful parser only. */
function hasLoneReturn(bytes: Buffer, start: number): boolean {
  for (let at = bytes.indexOf(0x0d, start); at >= 0; at = bytes.indexOf(0x0d, at + 1))
    if (bytes[at + 1] !== 0x0a) return true;
  return false;
}

/** From decoded text, every field as text. */
export function textColumns(bytes: Buffer, layout: Layout): Series[] | undefined {
  if (hasLoneReturn(bytes, layout.offset)) return undefined;
  const types = layout.header.map(() => polars().Utf8);
  const columns = polarsColumns(bytes.subarray(layout.offset), polarsOptions(layout, types));
  return columns && !holdMisreadPadding(columns, layout) ? columns : undefined;
}

/** The same, by the parser that forgives more and can say where a fault is. */
export function carefulColumns(
  { file, options }: Typing<InputFile>,
  bytes: Buffer,
  layout: Layout,
): Series[] {
  const pl = polars();
  const width = layout.header.length;
  const records = allRecords(file, bytes.subarray(layout.offset), layout, layout.line);
  const content = records.filter((record) => !isBlank(record));
  const body = content.slice(0, Math.max(0, content.length - (options.skipFooter ?? 0)));
  const isFootnote = ({ cells }: CsvRecord) =>
    options.skipFooter === undefined && cells.length !== width && looksLikeFootnote(cells[0]);
  while (body.length > 0 && isFootnote(body.at(-1)!)) body.pop();

  const long = body.find(
    ({ cells }) => cells.length > width && cells.slice(width).some((cell) => cell.trim()),
  );
  if (long) {
    throw file.error(
      `line ${long.line} has ${long.cells.length} fields, and the table has ${width}: ` +
        `${quoted(long.cells.join(layout.separator))}. A value that holds ${quoted(layout.separator)} needs quotes. ` +
        "If the line is no part of the table, give { skipRows } or { skipFooter }.",
    );
  }
  const named = layout.header.findLastIndex(Boolean) + 1;
  const short = body.filter(({ cells }) => cells.length < named);
  noteShortRows(
    file,
    short.map(({ line }) => line),
  );
  // A footnote is one text, whatever separators it holds.
  for (const { cells } of content.slice(body.length)) {
    cells.splice(0, Infinity, cells.filter(Boolean).join(layout.separator));
  }
  return layout.header.map((_, index) =>
    pl.Series(
      fieldName(index),
      records.map(({ cells }) => cells[index] || null),
      pl.Utf8,
    ),
  );
}
