import type { Expr, LazyDataFrame } from "nodejs-polars";
import { polars } from "../../polars/load.js";
import type { Typing } from "../columns/cells.js";
import type { InputFile } from "../file.js";
import { ROUNDED } from "../columns/number-column.js";
import { parseNumber } from "../columns/numbers.js";
import { isoReading } from "../columns/iso.js";
import { likelyType } from "../columns/type-columns.js";
import { fieldName, misreadPadding, plainTypes, scanFields } from "./cells.js";
import { codeDoubts, patternOf } from "./doubts.js";
import { columnNames, type Layout } from "./layout.js";
import { dataRows, isFilledRow, tidyText } from "./rows.js";
import { findShortRows, noteShortRows } from "./short-rows.js";
import { surveyFile } from "./survey.js";

const TAIL_ROWS = 40;

/**
 * A true scan, if one pass over the file proves that it gives what reading it whole would. That pass keeps no
 * rows. A file that needs mending gets no scan, and is read whole instead.
 */
export async function scanCsv(typing: Typing<InputFile>, layout: Layout): Promise<LazyDataFrame | undefined> {
  const pl = polars();
  const { file, options } = typing;
  if (options.types || options.nullValues || options.skipFooter || !layout.header.every(Boolean))
    return undefined;
  const types = plainTypes(typing, layout);
  const fields = types.map((_, index) => fieldName(index));
  const texts = fields.filter((_, index) => types[index]?.variant === "Utf8");
  const plans = fields.map((field, index) => {
    if (!texts.includes(field)) {
      const size = pl.col(field).abs();
      const isFloat = types[index]?.variant === "Float64";
      return {
        value: pl.col(field),
        misfits: isFloat ? size.gt(ROUNDED[0]).and(size.lt(ROUNDED[1])).or(size.isInfinite()) : undefined,
      };
    }
    const sample = layout.sample.map(({ cells }) => cells[index]?.trim() ?? "").filter(Boolean);
    return planText(typing, tidyText(field, options), sample);
  });
  if (plans.includes(undefined)) return undefined;

  const scan = scanFields(file, layout, types);
  const total = (parts: Expr[]) =>
    parts.reduce((sum, part) => sum.add(part.sum().cast(pl.Float64)), pl.lit(0));
  const padded = misreadPadding(layout);
  const misread = padded ? texts.map((field) => pl.col(field).str.contains(padded)) : [];
  const doubts = codeDoubts(layout.separator);
  const proof = scan.select(
    total(texts.map((field) => pl.col(field).str.contains(patternOf(doubts)))).alias("codes"),
    total([...misread, ...plans.flatMap((plan) => plan?.misfits ?? [])]).alias("misfits"),
    // Makes polars parse every field.
    total(fields.map((field) => pl.col(field).isNull())).alias("nulls"),
    total([pl.col(fields.at(-1)!).isNull()]).alias("gaps"),
    pl.len().cast(pl.Float64).alias("height"),
  );
  try {
    const [codes, misfits, , gaps, height] = (await proof.collect({ streaming: true })).row(0) as number[];
    const survey = surveyFile(file.path, layout, doubts);
    if (misfits !== 0 || codes !== survey.doubtful || survey.hasStrayControls) return undefined;
    const tail = await scan.tail(TAIL_ROWS).collect({ streaming: true });
    const filledRows = tail.filter(isFilledRow(fields)).height;
    if (dataRows(typing, { columns: tail.getColumns() })[0]?.length !== filledRows) return undefined;
    if (gaps) noteShortRows(file, findShortRows(file.path, layout, height!));
  } catch {
    return undefined;
  }
  const names = columnNames(file, layout.header);
  return scan
    .select(...plans.map((plan, index) => plan!.value.alias(fieldName(index))))
    .filter(isFilledRow(fields))
    .select(...fields.map((field, index) => pl.col(field).alias(names[index]!)));
}

/** How a text field gets its type, and which of its cells would show that to be wrong. */
function planText(
  typing: Typing<InputFile>,
  text: Expr,
  sample: readonly string[],
): { value: Expr; misfits?: Expr } | undefined {
  if (sample.length === 0) return undefined;
  const type = likelyType(typing, sample);
  if (type === "text" || sample.some((cell) => parseNumber(cell)?.isCode)) return { value: text };
  const value = isoReading(sample)?.(text);
  return value && { value, misfits: text.isNotNull().and(value.isNull()) };
}
