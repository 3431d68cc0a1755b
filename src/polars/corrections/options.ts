import { didYouMean, messageOf } from "../../base/errors.js";
import type { Callable } from "../binding.js";
import { noteOnce } from "../notes.js";
import { forEach, isOptions, type Correction } from "./correction.js";

/** Options without `how` throw. */
export const concatenation: Correction = {
  functions: {
    concat: (_, base, items: unknown[], options?: object) =>
      base(items, options && { how: "vertical", ...options }),
  },
};

const JOIN = "on leftOn rightOn how suffix coalesce validate allowParallel forceParallel";
const ROLLING = "windowSize weights minPeriods center ddof";
const OPTIONS: Record<string, string> = {
  join: JOIN,
  sort: "by descending nullsLast maintainOrder",
  unique: "subset keep maintainOrder",
  sample: "n frac withReplacement seed shuffle",
  groupByDynamic: "indexColumn every period offset label includeBoundaries closed by startBy",
  groupByRolling: "indexColumn period offset closed by",
  pivot: "values index on aggregateFunc maintainOrder sortColumns separator",
  ...Object.fromEntries(
    "Mean Sum Min Max Std Var Median".split(" ").map((name) => [`rolling${name}`, ROLLING]),
  ),
  ...Object.fromEntries(
    "Mean Std Var".split(" ").map((name) => [`ewm${name}`, "alpha adjust minPeriods bias ignoreNulls"]),
  ),
};

const checkingOptions = (names: string) =>
  forEach<unknown>(names, (name) => (_, base: Callable, ...args: unknown[]) => {
    const known = OPTIONS[name]!.split(" ");
    for (const key of args
      .filter(isOptions)
      .flatMap(Object.keys)
      .filter((each) => !known.includes(each))) {
      const advice = didYouMean(key, known) || ` It takes ${known.join(", ")}.`;
      noteOnce(`${name}.${key}`, `${name} has no option "${key}", so that was ignored.${advice}`);
    }
    return base(...args);
  });

/** An unknown option, such as Python's `span` or `reverse`, is ignored without a word. */
export const unknownOptions: Correction = {
  frame: checkingOptions("join sort unique sample groupByDynamic groupByRolling pivot"),
  lazy: checkingOptions("join sort unique groupByDynamic groupByRolling"),
  series: checkingOptions("sort sample"),
  expr: checkingOptions(
    Object.keys(OPTIONS)
      .filter((name) => /^(rolling|ewm|sort|sample)/.test(name))
      .join(" "),
  ),
};

/** `readCSV` ignores `separator`, and turns what it cannot parse into null. */
export const readingCsv: Correction = {
  functions: {
    readCSV(_, base, source: unknown, given: { separator?: string; ignoreErrors?: boolean } = {}) {
      const options = { ...(given.separator && { sep: given.separator }), ...given };
      if (given.ignoreErrors !== undefined) return base(source, options);
      try {
        return base(source, { ...options, ignoreErrors: false });
      } catch (error) {
        const frame = base(source, options);
        console.warn(
          `pl.readCSV gave null for what it could not read (${messageOf(error).split("\n")[0]}). Use read.csv.`,
        );
        return frame;
      }
    },
  },
};
