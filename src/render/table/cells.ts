// Values as text. Whatever JavaScript would round (64-bit integers, nanoseconds, decimals) is written by polars.
import type { DataType, Series } from "nodejs-polars";
import { polars } from "../../polars/load.js";
import { dtypeOf, kindOf } from "../columns.js";
import { brief, shorten } from "../text.js";
import type { Cell } from "./grid.js";

export const NULL: Cell = { text: "null", tone: "absent" };

const LONGEST_TEXT = 500;
const MOST_ITEMS = 12;

interface TypeDetails {
  readonly variant: string;
  readonly timeUnit?: string;
  readonly timeZone?: string;
  readonly precision?: number;
  readonly scale?: number;
  readonly listSize?: number;
  readonly __inner?: DataType;
  readonly fields?: readonly { name: string; dtype: DataType }[];
}

/** The short names that polars prints: `i64`, `datetime[ms, UTC]`, `list[str]`. */
export function typeName(dtype: DataType): string {
  const {
    variant,
    timeUnit,
    timeZone,
    precision,
    scale,
    listSize,
    __inner: inner,
    fields,
  } = dtype as unknown as TypeDetails;
  if (fields) return `struct[${fields.length}]`;
  if (inner && listSize !== undefined) return `array[${typeName(inner)}, ${listSize}]`;
  if (inner) return `list[${typeName(inner)}]`;
  if (timeUnit) return `${variant.toLowerCase()}[${timeUnit}${timeZone ? `, ${timeZone}` : ""}]`;
  if (variant === "Decimal") return `decimal[${precision ?? "*"}, ${scale ?? 0}]`;
  if (variant === "String" || variant === "Utf8") return "str";
  if (variant === "Categorical") return "cat";
  return variant.replace(/^(U|I|F)[A-Za-z]+(\d+)$/, "$1$2").toLowerCase();
}

/** A Series' native object. Wrapping one takes polars most of a millisecond, so passing results stay unwrapped. */
export interface Native {
  cast(dtype: DataType, isStrict: false): Native;
  take(rows: readonly number[]): Native;
  isNull(): Native;
  toArray(): unknown[];
  min(): number;
  max(): number;
  sum(): number;
  getFmt(index: number, length: number): string;
}

export const unwrapped = (series: Series) => series.inner() as Native;

/** Every value in full; null for a null. For a few rows only. */
export function exactTexts(series: Series): (string | null)[] {
  const dtype = dtypeOf(series);
  return kindOf(dtype) === "nested" ? nestedTexts(series) : flatTexts(unwrapped(series), dtype);
}

export function flatTexts(values: Native, dtype: DataType): (string | null)[] {
  const kind = kindOf(dtype);
  if (dtype.variant === "Float64")
    return values.toArray().map((value) => (value === null ? null : String(value)));
  if (kind === "time" || kind === "other") {
    return nullsOf(values).map((isNull, row) => (isNull ? null : values.getFmt(row, LONGEST_TEXT)));
  }
  const texts = values.cast(polars().String, false).toArray() as (string | null)[];
  return kind === "date" ? trimFractions(texts) : texts;
}

const nullsOf = (values: Native) => values.isNull().toArray() as boolean[];

/** Drops the zeros that end every fraction of a second, three at a time. */
function trimFractions(texts: (string | null)[]): (string | null)[] {
  const zeros = /\.?000(?=$|[+-]\d\d:\d\d$)/;
  while (
    texts.some(Boolean) &&
    texts.every((text) => text === null || (text.includes(".") && zeros.test(text)))
  ) {
    texts = texts.map((text) => text && text.replace(zeros, ""));
  }
  return texts;
}

function itemTexts(series: Series): string[] {
  const quoted = kindOf(dtypeOf(series)) === "text";
  return exactTexts(series).map((text) =>
    text === null ? "null" : quoted ? JSON.stringify(shorten(text, LONGEST_TEXT)) : text,
  );
}

function nestedTexts(series: Series): (string | null)[] {
  const { fields, __inner: inner, listSize } = dtypeOf(series) as unknown as TypeDetails;
  if (fields) {
    const frame = series.struct.toFrame();
    const parts = fields.slice(0, MOST_ITEMS).map(({ name }) => itemTexts(frame.getColumn(name)));
    return nullsOf(unwrapped(series)).map((isNull, row) => {
      const entries = parts.map((texts, index) => `${fields[index]!.name}: ${texts[row]}`);
      return isNull ? null : `{${withRest(entries, fields.length)}}`;
    });
  }
  const lists = listSize === undefined ? series : series.cast(polars().List(inner!));
  // Under another name, since polars takes some names for patterns.
  const named = lists.alias("list").lst;
  const items = itemTexts(named.slice(0, MOST_ITEMS).explode());
  let next = 0;
  return (named.lengths().toArray() as unknown as (number | null)[]).map((length) => {
    const shown = items.slice(next, next + Math.min(length ?? 0, MOST_ITEMS));
    // A null or empty list explodes to one null.
    next += Math.max(1, shown.length);
    return length === null ? null : `[${withRest(shown, length)}]`;
  });
}

const withRest = (items: string[], total: number) =>
  items.join(", ") + (total > items.length ? `, … ${total - items.length} more` : "");

/** The cells of these rows, or of all. */
export function seriesCells(series: Series, rows?: number[]): Cell[] {
  const dtype = dtypeOf(series);
  const kind = kindOf(dtype);
  const texts =
    rows && kind !== "nested"
      ? flatTexts(unwrapped(series).take(rows), dtype)
      : exactTexts(rows ? series.gather(rows) : series);
  if (kind === "float")
    return numberCells(texts.map((text) => (text === null ? null : parseFloatText(text))));
  return texts.map((text) => (text === null ? NULL : kind === "text" ? textCell(text) : { text }));
}

const parseFloatText = (text: string) => Number(text.replace(/inf$/, "Infinity"));

/** Text is quoted only where it could be taken for something else. */
function textCell(text: string): Cell {
  const short = shorten(text, LONGEST_TEXT);
  return { text: /^$|^null$|^\s|\s$/.test(short) ? `"${short}"` : short };
}

const decimalsIn = (text: string) => text.replace(/0*$/, "").split(".")[1]!.length;

/**
 * All get the same number of decimals, so that their points line up: as many as they have, up to four, or up to
 * four significant digits if all are small. What would then look like zero is written with an exponent.
 */
export function numberCells(values: readonly (number | null | undefined)[]): Cell[] {
  const ordinary = values.filter((value): value is number => value != null && Math.abs(value) < 1e16);
  const largest = Math.max(0, ...ordinary.map(Math.abs));
  const most = largest < 1e-4 ? 4 : Math.max(4, 3 - Math.floor(Math.log10(largest)));
  const decimals = Math.max(0, ...ordinary.map((value) => decimalsIn(value.toFixed(most))));
  return values.map((value): Cell => {
    if (value == null) return valueCell(value);
    if (!Number.isFinite(value)) return { text: String(value), tone: "warning" };
    const isExtreme = value !== 0 && (Math.abs(value) < 10 ** -most || Math.abs(value) >= 1e16);
    const text = isExtreme ? Number(value.toPrecision(5)).toExponential() : value.toFixed(decimals);
    return Number(text) === value ? { text } : { text, exact: String(value) };
  });
}

export function valueCell(value: unknown): Cell {
  if (value == null) return { text: String(value), tone: "absent" };
  if (typeof value === "string") return textCell(value);
  if (typeof value === "bigint") return { text: String(value) };
  if (value instanceof Date && !Number.isNaN(value.getTime())) {
    return { text: value.toISOString().replace(/T00:00:00\.000Z$|\.000(?=Z$)/, "") };
  }
  return { text: brief(value, LONGEST_TEXT) };
}
