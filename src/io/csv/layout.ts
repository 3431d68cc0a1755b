// Finds the table in a file: its separator, and its header below whatever stands above it.
import { looksMissing } from "../columns/cells.js";
import { parseDate } from "../columns/dates.js";
import { parseNumber } from "../columns/numbers.js";
import { counted, quoted, type InputFile } from "../file.js";
import type { CsvOptions } from "../options.js";
import { firstRecords, isBlank, type CsvRecord, type Dialect } from "./records.js";

export interface Layout extends Dialect {
  /** One per field, as written. Empty where the header has none. */
  readonly header: readonly string[];
  /** Where the data starts: the byte, and the line. */
  readonly offset: number;
  readonly line: number;
  /** The number of records above the data. */
  readonly skipped: number;
  readonly sample: readonly CsvRecord[];
}

// In a tie the rarer character wins: commas are common inside fields.
const SEPARATORS = ["\t", ";", "|", ","];
const NO_SEPARATOR = "\x1f";
const LOOK_AHEAD = 60;

const filledCells = ({ cells }: CsvRecord) => cells.map((cell) => cell.trim()).filter(Boolean);
const filled = (record: CsvRecord) => filledCells(record).length;
const isValue = (cell: string) => parseNumber(cell)?.unit === "" || parseDate(cell) !== undefined;
const hasValues = (record: CsvRecord | undefined) =>
  record !== undefined && filledCells(record).some(isValue);

export function findLayout(file: InputFile, bytes: Buffer, options: CsvOptions): Layout {
  const { quote = '"', trim = true, hasHeader = true, skipRows, skipRowsAfterHeader = 0 } = options;
  const declared = /^"?sep=(.)"?[,;\t]*(?:\r|\n)/i.exec(bytes.toString("latin1", 0, 200))?.[1];
  const skippedLines = skipRows ?? (declared ? 1 : 0);
  const recordsWith = (separator: string) =>
    firstRecords(bytes, { separator, quote, trim }, skippedLines + skipRowsAfterHeader + LOOK_AHEAD);
  const contentOf = (records: CsvRecord[]) =>
    records.filter((record) => record.line > skippedLines && !isBlank(record));

  const given = options.separator ?? declared;
  const candidates = given
    ? [given]
    : SEPARATORS.filter((separator) => bytes.subarray(0, 2 ** 14).includes(separator));
  const trials = candidates.map((separator) => {
    const records = recordsWith(separator);
    return { separator, records, support: given ? 1 : supportFor(contentOf(records)) };
  });
  const best = trials.sort((a, b) => b.support - a.support)[0];
  const { separator, records } = best?.support
    ? best
    : { separator: NO_SEPARATOR, records: recordsWith(NO_SEPARATOR) };

  const content = contentOf(records);
  const top = skipRows === undefined ? findTop(content) : content[0];
  if (!top)
    throw file.error(
      bytes.toString("utf8", 0, 2 ** 16).trim() === "" ? "the file is empty." : "no table was found in it.",
    );
  if (top !== content[0]) {
    file.note(
      `Skipped ${counted(top.line - 1, "line")} above the table, from ${quoted(filledCells(content[0]!).join(" "))} on. ` +
        "If the table starts elsewhere, give { skipRows }.",
    );
  }
  if (
    options.hasHeader === undefined &&
    filledCells(top).every(isValue) &&
    !filledCells(top).every((cell) => /^\d{4}$/.test(cell))
  ) {
    file.note(`Took line ${top.line} for the header. If it is data, give { hasHeader: false }.`);
  }

  const skipped = records.indexOf(top) + (hasHeader ? 1 : 0) + skipRowsAfterHeader;
  const sample = records.slice(skipped).filter((record) => !isBlank(record));
  const header = hasHeader
    ? top.cells.map((cell) => cell.trim().normalize("NFC"))
    : Array.from({ length: Math.max(1, ...sample.map(({ cells }) => cells.length)) }, () => "");
  const offset = skipped > records.length ? bytes.length : (records[skipped - 1]?.end ?? 0);
  const line = records[skipped]?.line ?? top.line + 1;
  return { separator, quote, trim, header, offset, line, skipped, sample };
}

/** How well a separator makes a table of these records. Zero if it does not. */
function supportFor(records: readonly CsvRecord[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of records)
    if (cells.length > 1) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width = 0, count = 0] = [...counts].sort((a, b) => b[1] - a[1])[0] ?? [];
  const first = records.findIndex(({ cells }) => cells.length > 1);
  const split = records.filter(({ cells }) => cells.length > 1).length;
  if (first <= 0) return records.length === 1 ? width : (count + split) / 2;

  // Either a title stands above a table, or this is one column whose values hold the character.
  const [above, header] = [records[first - 1]!, records[first]!];
  if (header.line > above.line + 1 && !hasValues(header)) return count;
  const looksLikeHeader = !hasValues(header) || header.cells.length > 2;
  const hasDataBelow = header.cells.length > 2 || records.slice(first + 1).some(hasValues);
  return looksLikeHeader && hasDataBelow && count > 1 && split > (records.length - first) * 0.7 ? count : 0;
}

/** The header, below any title, comments, export details or names of groups of columns. */
function findTop(records: readonly CsvRecord[]): CsvRecord | undefined {
  const widest = Math.max(...records.map(filled));
  const widths = records.map(({ cells }) => cells.length).sort((a, b) => a - b);
  const usualWidth = widths[widths.length >> 1] ?? 0;
  const isPreamble = (record: CsvRecord, index: number) => {
    const { cells } = record;
    if (/^#(\s|#|$)/.test(cells[0] ?? "") && cells[0] !== "#" && cells.length !== usualWidth) return true;
    // A header with an unnamed column, like "a,", has data right below it. A title has the header.
    const isTitle = filled(record) === 1 && widest > 1 && cells[0]?.trim() !== "";
    return (
      (isTitle && (cells.length !== 2 || !hasValues(records[index + 1]))) || cells.length * 2 <= usualWidth
    );
  };
  const start = Math.max(
    0,
    records.findIndex((record, index) => !isPreamble(record, index)),
  );
  const first = records[start];
  if (!first) return undefined;

  for (let index = start + 1; index < Math.min(records.length - 1, start + 25); index++) {
    const [previous, record] = [records[index - 1]!, records[index]!];
    const names = filledCells(record);
    const areNames = !hasValues(record) && !names.some(looksMissing) && new Set(names).size === names.length;
    if (!areNames || !hasValues(records[index + 1])) continue;
    const above = records.slice(start, index);
    // One gap is the unnamed index column of a real header.
    const isFuller = above.every((each) => filled(each) < names.length - (each.cells[0]?.trim() ? 0 : 1));
    const isSetApart = record.line > previous.line + 1 && hasValues(first) && names.length >= widest;
    if (isFuller || isSetApart) return record;
  }
  return first;
}

/** The names of the columns: none empty, none twice. */
export function columnNames(file: InputFile, header: readonly string[]): string[] {
  const taken = new Set(header);
  const used = new Set<string>();
  return header.map((written, index) => {
    const base = written || `column_${index + 1}`;
    let name = base;
    for (let number = 2; used.has(name) || (name !== written && taken.has(name)); number++)
      name = `${base}_${number}`;
    used.add(name);
    if (written && name !== written)
      file.note(`Column ${index + 1} is also called ${quoted(written)}, and became ${quoted(name)}.`);
    return name;
  });
}
