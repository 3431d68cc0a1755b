import type { Series } from "nodejs-polars";
import { polars } from "../../polars/load.js";
import { quoted } from "../file.js";
import {
  cellAt,
  misfitOf,
  noteMissing,
  soleOf,
  staysText,
  typeGiven,
  typesOption,
  waysToRead,
} from "./cells.js";
import type { ParsedColumn, Typing } from "./cells.js";
import { isCurrency, type DecimalMark, type WrittenNumber } from "./numbers.js";

type NumberColumn = ParsedColumn<WrittenNumber>;

const MARKS = [".", ","] as const;

/** The decimal mark that this column proves, if any. */
export function decimalMarkShown(column: NumberColumn): DecimalMark | undefined {
  const { fitting } = waysToRead(column, MARKS);
  const [mark] = fitting;
  if (!mark || fitting.length > 1) return undefined;
  return column.cells.some((cell) => cell && !cell.isCode && cell[mark]?.includes(".")) ? mark : undefined;
}

/** The numbers, or nothing if the column is better left as text. `shown`: the marks that the file's columns prove. */
export function numberSeries(
  typing: Typing,
  column: NumberColumn,
  shown: ReadonlySet<DecimalMark>,
): Series | undefined {
  const pl = polars();
  const { name, texts, cells } = column;
  const type = typeGiven(typing, name);
  const numbers = cells.filter((cell) => cell !== null);
  const units = new Set(numbers.map(({ unit }) => unit).filter(Boolean));
  const unit = soleOf(units);
  if (!type && (numbers.some(({ isCode }) => isCode) || numbers.every(({ isDoubtful }) => isDoubtful)))
    return;
  if (units.size > 1) {
    const list = [...units].slice(0, 3).map(quoted).join(", ");
    if (type || [...units].every(isCurrency)) staysText(typing, name, `it mixes the units ${list}.`);
    return undefined;
  }
  if (unit && !type && !isCurrency(unit)) {
    const example = cellAt(
      texts,
      cells.findIndex((cell) => cell?.unit),
    );
    staysText(typing, name, `${example} has a unit. ${typesOption(name, "number")} drops it.`);
    return undefined;
  }

  const mark = chooseMark(typing, column, shown);
  if (!mark) return undefined;
  const plain = cells.map((cell) => cell?.[mark] ?? null);
  const asText = (values: (string | null)[]) => pl.Series(name, values, pl.Utf8);
  const isWhole =
    type === "integer" || (type !== "number" && plain.every((text) => !text || /^-?\d+$/.test(text)));
  const series = isWhole
    ? asText(plain.map((text) => text && text.replace(/\.0+$/, ""))).cast(pl.Int64)
    : asText(plain).cast(pl.Float64);
  if (series.length - series.nullCount() < numbers.length) {
    const row = (series.isNull().toArray() as boolean[]).findIndex(
      (isNull, at) => isNull && plain[at] !== null,
    );
    staysText(typing, name, `${cellAt(texts, row)} does not fit a 64-bit integer.`);
    return undefined;
  }
  if (unit && !type) typing.file.note(`Column ${quoted(name)}: dropped the currency sign ${quoted(unit)}.`);
  noteMissing(typing, column);
  return series;
}

/** In this range a number may be an id, with more digits than a Float64 keeps. */
export const ROUNDED = [Number.MAX_SAFE_INTEGER, 1e20] as const;

function isRounded(column: Series): boolean {
  const size = Math.max(column.max(), -column.min());
  return size > ROUNDED[0] && size < ROUNDED[1];
}

export function noteRounding(typing: Typing, columns: readonly Series[]): void {
  const floats = columns.filter(({ name, dtype }) => dtype.variant === "Float64" && !typeGiven(typing, name));
  for (const { name } of floats.filter(isRounded)) {
    typing.file.note(
      `Column ${quoted(name)} mixes decimals with numbers of more digits than a Float64 keeps, so those are rounded. ${typesOption(name, "text")} keeps them.`,
    );
  }
}

function chooseMark(
  typing: Typing,
  column: NumberColumn,
  shown: ReadonlySet<DecimalMark>,
): DecimalMark | undefined {
  const { file, options, separator } = typing;
  const { name, texts, cells } = column;
  const { fitting, differsAt } = waysToRead(column, MARKS);
  if (options.decimal) {
    if (fitting.includes(options.decimal)) return options.decimal;
    staysText(
      typing,
      name,
      `${misfitOf(column, options.decimal)} is no number with the decimal mark "${options.decimal}".`,
    );
    return undefined;
  }
  if (fitting.length === 0) {
    staysText(
      typing,
      name,
      `${misfitOf(column, ".")} and ${misfitOf(column, ",")} use different decimal marks.`,
    );
    return undefined;
  }
  if (differsAt < 0) return ".";

  const example = cellAt(texts, differsAt);
  const noted = (mark: DecimalMark) => {
    const value = Number(cells[differsAt]?.[mark]);
    const remedy =
      fitting.length > 1 ? `{ decimal: "${mark === "." ? "," : "."}" }` : typesOption(name, "text");
    file.note(`Column ${quoted(name)}: read ${example} as ${value}. If that is wrong, give ${remedy}.`);
    return mark;
  };
  const usual = soleOf(shown);
  if (fitting.length === 1) {
    if (fitting[0] === ".") return ".";
    if (decimalMarkShown(column)) return separator === "," ? noted(",") : ",";
    // Points alone, as in 192.168.100.200, separate thousands only if the file shows that convention elsewhere.
    return usual === "," || separator === ";" || typeGiven(typing, name) ? noted(",") : undefined;
  }
  if (usual) return usual === "," && separator === "," ? noted(",") : usual;
  if (separator !== ";" && texts[differsAt]?.includes(".")) return ".";
  if (separator === ",") return noted(".");
  const [point, comma] = MARKS.map((mark) => Number(cells[differsAt]?.[mark]));
  throw file.error(
    `in column ${quoted(name)}, ${example} may be ${point} or ${comma}, and nothing in the file tells which. ` +
      'Give the decimal mark: { decimal: "." } or { decimal: "," }.',
  );
}
