// Columns as JavaScript values, with every digit. The binding rounds large integers, and refuses decimals and binary.
import type { Series } from "nodejs-polars";
import { CellflowError } from "../base/errors.js";
import { invoke, pl } from "./binding.js";
import { dtypeOf, isInteger } from "./dtypes.js";
import { applied, evaluate } from "./plans.js";

/** Whether the binding may have rounded a number in there, or given a struct of nulls for a null. */
function isInDoubt(value: unknown): boolean {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (typeof value !== "object" || value === null) return false;
  if (Array.isArray(value)) return value.some(isInDoubt);
  let isBlank: boolean | undefined;
  for (const key in value) {
    const field = (value as Record<string, unknown>)[key];
    if (isInDoubt(field)) return true;
    isBlank = (isBlank ?? true) && field === null;
  }
  return isBlank ?? false;
}

/** The binding's quick conversion if it is beyond doubt, and otherwise the careful one. */
export function exactly<Value>(quick: () => unknown, careful: () => Value): Value {
  try {
    const value = quick();
    if (!isInDoubt(value)) return value as Value;
  } catch {
    // The careful way knows more types, and fails in the same way on other mistakes.
  }
  return careful();
}

const nativeValues = (series: Series) => invoke<unknown[]>(series.inner(), "toArray");

export const valuesOf = (series: Series): unknown[] =>
  exactly(
    () => nativeValues(series),
    () => carefulValues(series),
  );

function carefulValues(series: Series): unknown[] {
  const dtype = dtypeOf(series);
  const parsed = (texts: Series, parse: (text: string) => unknown) =>
    (nativeValues(texts) as (string | null)[]).map((text) => (text === null ? null : parse(text)));
  if (isInteger(dtype) && dtype.variant !== "UInt64") return parsed(series.cast(pl().Utf8), integerOf);
  switch (dtype.variant as string) {
    case "Decimal":
      return parsed(series.cast(pl().Utf8), (text) => decimalOf(text, series.name));
    case "Binary": {
      const hex = evaluate([series], (bytes) => applied({ BinaryExpr: "HexEncode" }, bytes));
      return parsed(hex, (text) => Buffer.from(text, "hex"));
    }
    case "FixedSizeList":
      return listValues(evaluate([series], (arrays) => applied({ ArrayExpr: "ToList" }, arrays)));
    case "List":
      return listValues(series);
    case "Struct":
      return structValues(series);
    default:
      return nativeValues(series);
  }
}

const integerOf = (text: string) => (Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text));

function decimalOf(text: string, name: string): number {
  const digits = (number: string) => number.replace(/e.*|\D/g, "").replace(/^0+|0+$/g, "");
  if (digits(String(Number(text))) === digits(text)) return Number(text);
  throw new CellflowError(
    `"${name}" holds ${text}, which has more digits than a number. ` +
      "Use .cast(pl.Utf8) to keep them all, or .cast(pl.Float64) to round.",
  );
}

function listValues(series: Series): unknown[] {
  const lengths = nativeValues(series.lst.lengths()) as (number | null)[];
  const items = valuesOf(evaluate([series], (lists) => lists.filter(lists.lst.lengths().gt(0)).explode()));
  let end = 0;
  return lengths.map((length) => (length === null ? null : items.slice(end, (end += length))));
}

function structValues(series: Series): unknown[] {
  const records = recordsOf(series.struct.toFrame().getColumns(), series.length);
  return nativeValues(series.isNull()).map((isNull, row) => (isNull ? null : records[row]));
}

export function rowsOf(columns: readonly Series[], height: number): unknown[][] {
  const values = columns.map(valuesOf);
  return Array.from({ length: height }, (_, row) => values.map((each) => each[row]));
}

export function recordsOf(columns: readonly Series[], height: number): Record<string, unknown>[] {
  const names = columns.map(({ name }) => name);
  return rowsOf(columns, height).map((row) => Object.fromEntries(row.map((cell, at) => [names[at]!, cell])));
}
