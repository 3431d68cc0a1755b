import { didYouMean, messageOf } from "../base/errors.js";
import { isDataFrame } from "./kinds.js";
import { columnNames } from "./native.js";

type Advice = string | ((match: RegExpExecArray, nearby: readonly unknown[]) => string);
type Hint = readonly [symptom: RegExp, advice: Advice];

const HINTS: readonly Hint[] = [
  [
    /datatypes of join keys don't match/,
    "Cast one key to the other's type first, as in frame.withColumns(pl.col(key).cast(pl.Int64)).",
  ],
  [
    /type \S+ is incompatible with expected type/,
    'Cast the columns to one type first, or use pl.concat(frames, { how: "verticalRelaxed" }).',
  ],
  [
    /parquet: File out of specification/,
    "If the file was written anew since this LazyFrame was made, scan it again. Otherwise it is damaged.",
  ],
  [/argument in operation '.*' is not sorted|input data is not sorted/, "Use frame.sort(column) first."],
  [
    /unable to find column "cellflow:mapElements/,
    "mapElements works in select, withColumns and filter. Add its result as a column first, and use that.",
  ],
  [
    /\.getColumn is not a function/,
    "getColumn() belongs to a DataFrame. If this is a LazyFrame, collect it first: await frame.collect().",
  ],
  [
    /unable to find column "(.*)"; valid columns: \[(.*)\]/,
    ([, name = "", valid = ""]) => {
      const columns = Array.from(valid.matchAll(/"((?:[^"\\]|\\.)*)"/g), ([, column = ""]) => column);
      return didYouMean(name, columns).trim() || `If "${name}" is meant as text, write pl.lit("${name}").`;
    },
  ],
  [
    /^not found: "(.*)" not found/,
    ([, name = ""], nearby) => {
      const columns = nearby.filter(isDataFrame).flatMap(columnNames);
      return `The frame has no column "${name}".${didYouMean(name, columns) || " frame.columns lists them."}`;
    },
  ],
  [
    /arithmetic on string and numeric not allowed/,
    "One of the columns holds text. frame.schema shows which; convert it with .cast(pl.Float64, true).",
  ],
  [
    /on series of different lengths/,
    "Series have no index, so they line up by position and must be equally long. " +
      "If one was filtered, filter the frame that both come from, or join on a key.",
  ],
  [
    /Do not know how to serialize a BigInt/,
    "JSON has no 64-bit integers, which polars gives for UInt64 columns. " +
      "Cast such a column first: .cast(pl.Float64), or .cast(pl.Utf8) to keep every digit.",
  ],
];

/** What to do about an error of polars' whose own message does not say. `nearby` are values that it may be about. */
export function polarsHint(error: unknown, nearby: readonly unknown[] = []): string | undefined {
  const message = messageOf(error);
  for (const [symptom, advice] of HINTS) {
    const match = symptom.exec(message);
    if (match) return typeof advice === "string" ? advice : advice(match, nearby);
  }
  return undefined;
}
