import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import { polars } from "../../polars/load.js";
import type { Typing } from "../columns/cells.js";
import { noteRounding } from "../columns/number-column.js";
import { typeColumns } from "../columns/type-columns.js";
import type { InputFile } from "../file.js";
import type { CsvOptions } from "../options.js";
import { beginsAsPlainUtf8, markLength, readUtf8 } from "../text.js";
import { carefulColumns, directFields, suitsPolars, textColumns } from "./cells.js";
import { columnNames, findLayout, type Layout } from "./layout.js";
import { dataRows, type Fields } from "./rows.js";
import { scanCsv } from "./scan-csv.js";
import { findShortRows, noteShortRows } from "./short-rows.js";

/** A file up to this size goes to the careful parser at once. Of a larger one, this much shows the layout. */
export const HEAD_BYTES = 2 ** 18;

export async function readCsv(file: InputFile, options: CsvOptions): Promise<DataFrame | LazyDataFrame> {
  const isLarge = file.requireFile() > HEAD_BYTES;
  const direct = isLarge && options.encoding === undefined ? directLayout(file, options) : undefined;
  if (direct) {
    const typing = { file, options, separator: direct.separator };
    const scan = options.lazy ? await scanCsv(typing, direct) : undefined;
    if (scan) return scan;
    const fields = await directFields(typing, direct);
    if (fields) return finish(typing, direct, fields);
  }

  const bytes = await readUtf8(file, options.encoding);
  const layout = findLayout(file, bytes, options);
  const typing = { file, options, separator: layout.separator };
  const quick =
    bytes.length > HEAD_BYTES && suitsPolars(bytes, layout) ? textColumns(bytes, layout) : undefined;
  return finish(
    typing,
    layout,
    quick ? { columns: quick, source: bytes } : { columns: carefulColumns(typing, bytes, layout) },
  );
}

/** The layout, if polars can read the file as it lies on disk. */
function directLayout(file: InputFile, options: CsvOptions): Layout | undefined {
  const head = file.head(HEAD_BYTES);
  if (!beginsAsPlainUtf8(head)) return undefined;
  const mark = markLength(head);
  const lines = head.subarray(mark, head.lastIndexOf("\n") + 1);
  // What stands above a header can be anything, and polars may count its rows differently.
  const layout = findLayout(file, lines, options);
  const above = lines.toString("latin1", 0, layout.offset);
  const isSimpleAbove = above.split("\n").length === layout.skipped + 1 && !/\r[^\n]/.test(above);
  if (!isSimpleAbove || layout.sample.length === 0 || !suitsPolars(lines, layout)) return undefined;
  return { ...layout, offset: layout.offset + mark };
}

function finish(typing: Typing<InputFile>, layout: Layout, fields: Fields): DataFrame | LazyDataFrame {
  const { header } = layout;
  const pl = polars();
  const names = columnNames(typing.file, header);
  const hasNames = header.some(Boolean);
  const rows = dataRows(typing, fields);
  const last = rows[header.findLastIndex(Boolean)];
  if (fields.source && last?.nullCount())
    noteShortRows(typing.file, findShortRows(fields.source, layout, fields.columns[0]!.length, last.length));
  // A separator at the end of each line makes a column without a name or a value.
  const columns = rows.filter((column, index) => {
    // In place, since polars takes most of a millisecond to make a Series.
    column.rename(names[index]!, true);
    return !hasNames || header[index] || column.nullCount() < column.length;
  });
  const typed = typeColumns(typing, columns);
  noteRounding(typing, typed);
  const frame = pl.DataFrame(typed);
  return typing.options.lazy ? frame.lazy() : frame;
}
