import { CsvError, parse, type Options } from "csv-parse/sync";
import type { InputFile } from "../file.js";

export interface Dialect {
  readonly separator: string;
  /** Empty for none. */
  readonly quote: string;
  readonly trim: boolean;
}

export interface CsvRecord {
  readonly cells: string[];
  /** Where it starts, counted from 1. */
  readonly line: number;
  /** The offset of the byte after it. */
  readonly end: number;
}

export const isBlank = ({ cells }: CsvRecord) => cells.every((cell) => cell.trim() === "");

/** The first records of a text that may stop in the middle of one. */
export function firstRecords(bytes: Buffer, dialect: Dialect, count: number): CsvRecord[] {
  const records: CsvRecord[] = [];
  try {
    collect(bytes, dialect, records, { to: count });
  } catch {
    // Most likely the wrong separator, which the few records so far will show.
  }
  return records;
}

export function allRecords(file: InputFile, bytes: Buffer, dialect: Dialect, firstLine: number): CsvRecord[] {
  const records: CsvRecord[] = [];
  const position = { line: firstLine };
  try {
    collect(bytes, dialect, records, {}, position);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw file.error(
      `a quote in the row at line ${position.line} does not close at the end of its field. ` +
        'Mend the line or, if quotes mean nothing in this file, give { quote: "" }.',
      error,
    );
  }
  return records;
}

/** Slower than polars, but it takes any line ends, stray quotes and uneven rows, and knows where each row is. */
function collect(
  bytes: Buffer,
  dialect: Dialect,
  into: CsvRecord[],
  options: Options,
  position = { line: 1 },
): void {
  parse(bytes, {
    delimiter: dialect.separator,
    quote: dialect.quote || false,
    escape: dialect.quote || null,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_quotes: true,
    relax_column_count: true,
    // Lets a quote open a field after ", ".
    ltrim: dialect.trim && dialect.separator !== " ",
    rtrim: dialect.trim && dialect.quote !== "" && bytes.includes(`${dialect.quote} ${dialect.separator}`),
    ...options,
    on_record(cells: string[], { bytes: end }) {
      into.push({ cells, line: position.line, end });
      position.line += cells.reduce((lines, cell) => lines + (cell.match(/\r\n?|\n/g)?.length ?? 0), 1);
      return null;
    },
  });
}
