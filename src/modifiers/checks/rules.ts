// The rules of checkOutput.
import { inspect, isDeepStrictEqual } from "node:util";
import type { DataType } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { isSeries } from "../../polars/kinds.js";
import { polars } from "../../polars/load.js";
import {
  isColumn,
  isMissing,
  isNumeric,
  missingIn,
  numbersOf,
  offenders,
  statistic,
  textsOf,
  unsuitable,
} from "./columns.js";
import type { Check, CheckResult, Importance } from "./result.js";
import { dataTypeName, hasDataType } from "./schema.js";

type Bounds = readonly [low: number | Date, high: number | Date];
type Class = abstract new (...args: never[]) => unknown;

export interface Rules {
  /** Inclusive. A missing value is outside it. */
  readonly range?: Bounds;
  /** The missing values of a column are ignored. */
  readonly valuesIn?: readonly unknown[];
  /** A polars type or its name for a Series; otherwise a class, or what `typeof` gives. */
  readonly dataType?: string | DataType | Class;
  readonly maxFractionNans?: number;
  /** The upper limit of the sample standard deviation. */
  readonly maxStandardDev?: number;
  readonly meanInRange?: Bounds;
  readonly allowNans?: false;
  readonly allowNone?: boolean;
  readonly contains?: string | readonly string[];
  readonly doesNotContain?: string | readonly string[];
}

interface Rule<Argument> {
  /** What the argument has to be, and the test of that. */
  readonly takes: readonly [description: string, fits: (argument: unknown) => boolean];
  /** Return annotations that it cannot work on. */
  readonly refuses?: RegExp;
  readonly test: (value: unknown, argument: Argument) => CheckResult;
}

const FRAMES = /^(pl\.)?(Lazy)?DataFrame\b/;
const NOT_COLUMNS = /^(pl\.)?(Lazy)?DataFrame\b|^(number|string|boolean)$/;
const NOT_TEXT = /^(pl\.)?((Lazy)?DataFrame|Series)\b|^(number|boolean)$/;

const show = (value: unknown) =>
  inspect(value, { breakLength: Infinity, maxArrayLength: 10, maxStringLength: 60 });
const within = (value: number, [low, high]: Bounds) => value >= Number(low) && value <= Number(high);

const BOUNDS = [
  "[low, high]",
  (it: unknown) => Array.isArray(it) && it.length === 2 && it.every(isNumeric) && it[0] <= it[1],
] as const;
const TEXTS = [
  "a text or a list of texts",
  (it: unknown) => [it].flat().every((each) => typeof each === "string"),
] as const;

const RULES: { readonly [Name in keyof Rules]-?: Rule<NonNullable<Rules[Name]>> } = {
  range: {
    takes: BOUNDS,
    refuses: /^(pl\.)?(Lazy)?DataFrame\b|^(string|boolean)$/,
    test(value, bounds) {
      if (!isColumn(value)) {
        if (!isNumeric(value) && !isMissing(value)) throw unsuitable("a number or a column", value);
        return verdict(within(Number(value ?? NaN), bounds), show(value), `within ${show(bounds)}`);
      }
      const { column, numbers } = numbersOf(value);
      const isInside = polars()
        .col("value")
        .gtEq(Number(bounds[0]))
        .and(polars().col("value").ltEq(Number(bounds[1])));
      const outside = numbers.toFrame().select(isInside.fillNull(false).not()).getColumn("value");
      const [missing, count] = [numbers.nullCount(), outside.argTrue().length];
      const fault =
        missing === 0
          ? "outside"
          : missing === count
            ? "missing, which counts as outside"
            : `missing (${missing}) or outside`;
      return offenders(column, outside, `${fault} ${show(bounds)}`);
    },
  },
  valuesIn: {
    takes: ["a list of values", Array.isArray],
    refuses: FRAMES,
    test(value, allowed) {
      const known = new Set(allowed);
      const isAllowed = (item: unknown) =>
        known.has(item) ||
        (typeof item === "object" && allowed.some((each) => isDeepStrictEqual(each, item)));
      if (!isColumn(value)) return verdict(isAllowed(value), show(value), `one of ${show(allowed)}`);
      const items: unknown[] = isSeries(value) ? value.toArray() : (value as unknown[]);
      const isOther = polars().Series(
        "value",
        items.map((item) => !isMissing(item) && !isAllowed(item)),
        polars().Bool,
      );
      return offenders(isSeries(value) ? value : textsOf(items), isOther, `not among ${show(allowed)}`);
    },
  },
  dataType: {
    takes: [
      "a polars type, a class or a type's name",
      (it) => ["string", "function", "object"].includes(typeof it) && it !== null,
    ],
    test(value, type) {
      const name = dataTypeName(type);
      if (isSeries(value))
        return verdict(hasDataType(value.dtype, type), `The type ${dataTypeName(value.dtype)}`, name);
      const passes =
        typeof type === "function"
          ? value != null && Object(value) instanceof type
          : value !== null && typeof value === type;
      return verdict(passes, show(value), `of type ${name}`);
    },
  },
  maxFractionNans: {
    takes: ["a number from 0 to 1", (it) => typeof it === "number" && within(it, [0, 1])],
    refuses: NOT_COLUMNS,
    test(value, most) {
      const { result, fraction } = missingIn(value);
      const message = `${result.message} A fraction of ${most} may be.`;
      return fraction <= most ? { passes: true, message } : { ...result, message };
    },
  },
  maxStandardDev: {
    takes: ["a number from 0 up", (it) => typeof it === "number" && it >= 0],
    refuses: NOT_COLUMNS,
    test(value, most) {
      const deviation = statistic(value, "std");
      return verdict(deviation <= most, `The standard deviation ${deviation}`, `at most ${most}`);
    },
  },
  meanInRange: {
    takes: BOUNDS,
    refuses: NOT_COLUMNS,
    test(value, bounds) {
      const mean = statistic(value, "mean");
      return verdict(within(mean, bounds), `The mean ${mean}`, `within ${show(bounds)}`);
    },
  },
  allowNans: {
    takes: ["false (leave it out to allow them)", (it) => it === false],
    refuses: NOT_COLUMNS,
    test: (value) => missingIn(value).result,
  },
  allowNone: {
    takes: ["true or false", (it) => typeof it === "boolean"],
    test(value, isAllowed) {
      const isNone = value === null || value === undefined;
      return {
        passes: isAllowed || !isNone,
        message: isNone ? `The value is ${value}.` : "There is a value.",
      };
    },
  },
  contains: { takes: TEXTS, refuses: NOT_TEXT, test: (value, texts) => search(value, texts, true) },
  doesNotContain: { takes: TEXTS, refuses: NOT_TEXT, test: (value, texts) => search(value, texts, false) },
};

export const RULE_NAMES = Object.keys(RULES);

export function ruleCheck(name: keyof Rules, argument: unknown, importance: Importance): Check {
  const {
    takes: [description, fits],
    refuses,
    test,
  } = RULES[name] as Rule<unknown>;
  if (!fits(argument)) throw new CellflowError(`${name} takes ${description}, not ${show(argument)}.`);
  return {
    name: `${name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`)}_validator`,
    importance,
    madeFrom: [
      name,
      name === "dataType" && typeof argument === "object" ? JSON.stringify(argument) : argument,
    ],
    validate: (value) => test(value, argument),
    expectType(type) {
      if (!refuses?.test(type) || /\[\]$|\|/.test(type)) return;
      const fix = FRAMES.test(type) ? "Extract the columns first, or use schema" : "Choose another rule";
      throw new CellflowError(`${name} does not apply to ${type}. ${fix}, or use checkOutputCustom.`);
    },
  };
}

function verdict(passes: boolean, subject: string, wanted: string): CheckResult {
  return { passes, message: `${subject} is ${passes ? "" : "not "}${wanted}.` };
}

function search(value: unknown, texts: string | readonly string[], isWanted: boolean): CheckResult {
  if (typeof value !== "string") throw unsuitable("a text", value);
  const wrong = [texts].flat().filter((text) => value.includes(text) !== isWanted);
  const passes = wrong.length === 0;
  return {
    passes,
    message: `${show(value)} ${passes === isWanted ? "contains" : "lacks"} ${(passes ? [texts].flat() : wrong).map(show).join(", ")}.`,
  };
}
