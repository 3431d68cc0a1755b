// Clears away what is no data: padding, blank rows, a footer.
import type { DataFrame, Expr, Series } from "nodejs-polars";
import { polars } from "../../polars/load.js";
import type { Typing } from "../columns/cells.js";
import { parseNumber } from "../columns/numbers.js";
import { FEW_ROWS, isText, textsOf } from "../columns/type-columns.js";
import { counted, quoted } from "../file.js";
import type { CsvOptions } from "../options.js";

const LONGEST_FOOTER = 20;
const TOTAL = /^((grand )?totals?|sum|summe|gesamt|totaal|totale):?$/i;
const FOOTNOTE =
  /^(# |©|\*+ ?\w|(sources?|notes?) ?:|(generated|exported|printed) (on|at|by)\b|copyright |\(\d+ rows?\b)/i;

/** A file's columns as they were split. `isTidy` if it is known that no text is padded or empty. */
export interface Fields {
  readonly columns: readonly Series[];
  readonly isTidy?: boolean;
  /** The path or the text, if polars split it. */
  readonly source?: string | Buffer;
}

export const looksLikeFootnote = (cell: unknown) => typeof cell === "string" && FOOTNOTE.test(cell);

/** The text field without its padding, and null where it is empty or stands for null. */
export function tidyText(field: string, { trim = true, nullValues = [] }: CsvOptions): Expr {
  const pl = polars();
  const text = trim ? pl.col(field).str.stripChars(" ") : pl.col(field);
  const isNull = nullValues.reduce((so, each) => so.or(text.eq(pl.lit(each))), text.eq(pl.lit("")));
  return pl.when(isNull).then(pl.lit(null)).otherwise(text).cast(pl.Utf8).alias(field);
}

export function isFilledRow(fields: readonly string[]): Expr {
  const pl = polars();
  return pl.anyHorizontal(fields.map((field) => pl.col(field).isNotNull()));
}

export function dataRows(typing: Typing, { columns, isTidy }: Fields): Series[] {
  const pl = polars();
  const { file, options } = typing;
  const fields = columns.map(({ name }) => name);
  const texts = columns.filter(isText).map(({ name }) => name);
  const tidy = (frame: DataFrame, some: readonly string[], how: CsvOptions) =>
    some.length === 0 ? frame : frame.withColumns(...some.map((field) => tidyText(field, how)));

  // Taking a frame's columns out is slow in a wide file, so an untouched frame gives back those that it was made of.
  const original = pl.DataFrame(columns);
  const untidy = isTidy ? [] : untidyFields(original, columns.filter(isText));
  let frame = tidy(original, untidy, { trim: options.trim });
  const footer = footerHeight(typing, frame);
  if (footer > 0) frame = frame.head(frame.height - footer);
  if (
    frame
      .nullCount()
      .row(0)
      .every((count) => count > 0)
  ) {
    const height = frame.height;
    frame = frame.filter(isFilledRow(fields));
    // With one column, a missing value and a blank line look the same.
    if (fields.length === 1 && height > frame.height)
      file.note(`Skipped ${counted(height - frame.height, "blank line")}.`);
  }
  if (options.nullValues) frame = tidy(frame, texts, options);
  return frame === original ? [...columns] : frame.getColumns();
}

/** Looking is much quicker than trimming: a text that is empty, or starts with a space, sorts first. */
function untidyFields(frame: DataFrame, texts: readonly Series[]): string[] {
  const pl = polars();
  const fields = texts.map(({ name }) => name);
  if (fields.length === 0 || frame.height <= FEW_ROWS) {
    return fields.filter((_, index) => textsOf(texts[index]!).some((text) => /^$|^ | $/.test(text)));
  }
  // One expression for all the columns, since each part of one takes a third of a millisecond to build.
  const columns = pl.cols(fields);
  const isUntidy = columns.lt(pl.lit("!")).or(columns.str.endsWith(" "));
  const answers = frame.select(isUntidy.max()).row(0) as unknown[];
  return fields.filter((_, index) => answers[index]);
}

/** The number of rows at the end that are blank, totals or notes. */
function footerHeight({ file, options }: Typing, frame: DataFrame): number {
  const tail = frame.tail((options.skipFooter ?? 0) * 2 + 2 * LONGEST_FOOTER).rows() as unknown[][];
  const rows = tail.map((cells, index) => ({ cells, index, filled: cells.filter((cell) => cell !== null) }));
  const content = rows.filter(({ filled }) => filled.length > 0);
  const heightAfter = (kept: number) => tail.length - ((content[kept - 1]?.index ?? -1) + 1);
  if (options.skipFooter !== undefined) return heightAfter(Math.max(0, content.length - options.skipFooter));

  const isLoneText = ({ cells, filled }: (typeof rows)[number]) =>
    cells.length > 1 && filled.length === 1 && typeof cells[0] === "string" && !parseNumber(cells[0]);
  const afterTable = content.findLastIndex((row) => !isLoneText(row)) + 1;
  const opensFooter = (row: (typeof rows)[number], at: number) =>
    looksLikeFootnote(row.cells[0]) ||
    (row.index > content[at - 1]!.index + 1 && String(row.cells[0]).includes(" "));
  let kept = content.findIndex((row, at) => at >= afterTable && afterTable > 0 && opensFooter(row, at));
  if (kept < 0) kept = content.length;

  const isTotal = ({ filled: [label, ...rest] }: (typeof rows)[number]) =>
    TOTAL.test(String(label)) && rest.length > 0 && rest.every((cell) => parseNumber(String(cell)));
  if (kept > 2 && content.findIndex(isTotal) === kept - 1) kept--;

  const first = content[kept];
  if (first) {
    file.note(
      `Skipped ${counted(content.length - kept, "row")} below the table, from ${quoted(first.filled.join(" "))} on. ` +
        "To keep every row, give { skipFooter: 0 }.",
    );
  }
  return heightAfter(kept);
}
