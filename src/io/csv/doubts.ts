// Cells that polars would misread silently. Each kind has a test for the file's bytes and a pattern for text
// columns. If both find the same number, every such cell was kept as text.
import type { Series } from "nodejs-polars";
import { countMatches } from "../columns/type-columns.js";
import { allOf, anyOf, isDigit, isOneOf, type Test } from "./simd.js";

export interface Doubt {
  readonly pattern: RegExp;
  /** Whether `test` is for the place before a field, or for any place. */
  readonly opensField: boolean;
  readonly test: Test;
}

/** 007 would be 7. A padded field may hide such a code. */
export const CODE: Doubt = {
  pattern: /^[0+ ][0-9 ]/,
  opensField: true,
  test: allOf(isOneOf(1, "0+ "), anyOf(isDigit(2), isOneOf(2, " "))),
};

/** polars skips tabs before a number, so they may hide a code too. */
const LEADING_TAB: Doubt = {
  pattern: /^ ?\t/,
  opensField: true,
  test: anyOf(isOneOf(1, "\t"), allOf(isOneOf(1, " "), isOneOf(2, "\t"))),
};

export const codeDoubts = (separator: string): Doubt[] => (separator === "\t" ? [CODE] : [CODE, LEADING_TAB]);

export const patternOf = (doubts: readonly Doubt[]): RegExp =>
  new RegExp(doubts.map((doubt) => doubt.pattern.source).join("|"));

/** polars guesses the order anew for each part of a file, and would take 03/04/2024 for the 3rd of April. */
export const YEAR_NOT_FIRST: Doubt = {
  pattern: /^[0-9]{1,2}[-/]/,
  opensField: true,
  test: allOf(isDigit(1), anyOf(isOneOf(2, "-/"), allOf(isDigit(2), isOneOf(3, "-/")))),
};

/** Among whole seconds, a fraction could be cut short, and a time zone dropped. */
export const FRACTION_OR_ZONE: Doubt = {
  pattern: /:[0-9]{2}[-+.Z ]/,
  opensField: false,
  test: allOf(isOneOf(0, ":"), isDigit(1), isDigit(2), isOneOf(3, "-+.Z ")),
};

/** Whether these columns have `count` cells in doubt. `firstCells` shows which of them to search first. */
export function holdAll(
  texts: readonly Series[],
  doubts: readonly Doubt[],
  count: number,
  firstCells: (column: Series) => readonly string[],
): boolean {
  if (count === 0) return true;
  const pattern = patternOf(doubts);
  const likely = texts.filter((column) => firstCells(column).some((cell) => pattern.test(cell)));
  let left = count;
  return [...new Set([...likely, ...texts])].some((column) => (left -= countMatches(column, pattern)) === 0);
}
