// Arguments that the binding drops, misreads or fails on.
import type { Expr, Series } from "nodejs-polars";
import { nativeExpr, pl } from "../binding.js";
import { isExpr } from "../kinds.js";
import { applied, around, evaluate, integerLiteral } from "../plans.js";
import { literalFor, operand } from "./operands.js";
import { forEach, isOptions, named, type Correction, type Method } from "./correction.js";

const withDefaults =
  (names: string[], ...defaults: unknown[]): Method<unknown> =>
  (_, base, ...args) => {
    const given = named<Record<string, unknown>>(names, args);
    return base(...names.map((name, index) => given[name] ?? defaults[index]));
  };

/** Without their optional arguments these throw, or give nulls. */
export const defaults: Correction = {
  expr: {
    shift: withDefaults(["periods"], 1),
    diff: withDefaults(["n", "nullBehavior"], 1, "ignore"),
    head: withDefaults(["length"], 10),
    tail: withDefaults(["length"], 10),
    round: withDefaults(["decimals", "mode"], 0),
    gather(self, _, ...args) {
      const { index } = named<{ index: unknown }>(["index"], args);
      const indices = operand(Array.isArray(index) ? pl().Series("", index, pl().Int64) : index).cast(
        pl().Int64,
      );
      return around([self, indices], ([expr, idx]) => ({
        Gather: { expr, idx, returns_scalar: false, null_on_oob: false },
      }));
    },
    slice(self, _, ...args) {
      const { offset, length = null } = named<Record<string, unknown>>(["offset", "length"], args);
      return nativeExpr(self, "slice", literalFor(offset)._expr, literalFor(length)._expr);
    },
  },
  series: {
    round: withDefaults(["decimals", "mode"], 0),
    slice: (self, base, ...args) => withDefaults(["offset", "length"], 0, self.length)(self, base, ...args),
    gather: (self, _, indices: number[] | Series) => evaluate([self], (expr) => expr.gather(indices)),
  },
  frame: {
    shift: withDefaults(["periods"], 1),
    slice: (self, base, ...args) => withDefaults(["offset", "length"], 0, self.height)(self, base, ...args),
  },
  lazy: { shift: withDefaults(["periods"], 1), slice: withDefaults(["offset", "length"], 0, 2 ** 32 - 1) },
};

function shiftedAndFilled(expr: Expr, args: unknown[]): Expr {
  const {
    n,
    periods = n,
    fillValue,
  } = named<{ n: number; periods: number; fillValue: unknown }>(["n", "fillValue"], args);
  return applied("ShiftAndFill", expr, integerLiteral(periods ?? 1), literalFor(fillValue));
}

/** A fill value loses its fraction, and on a frame 0 throws. */
export const shifting: Correction = {
  expr: { shiftAndFill: (self, _, ...args) => shiftedAndFilled(self, args) },
  lazy: { shiftAndFill: (self, _, ...args) => self.select(shiftedAndFilled(pl().all(), args)) },
  frame: { shiftAndFill: (self, _, ...args) => self.select(shiftedAndFilled(pl().all(), args)) },
};

/** One bound alone throws, and a fractional bound of an integer column is cut to a whole number. */
export const clipping: Correction = {
  expr: {
    clip(self, _, ...args) {
      const { min, max } = named<Record<string, unknown>>(["min", "max"], args);
      const bounds = [min, max].filter((bound) => bound != null && bound !== Infinity && bound !== -Infinity);
      const hasFraction = bounds.some((bound) => typeof bound === "number" && !Number.isInteger(bound));
      const options = { has_min: bounds.includes(min), has_max: bounds.includes(max) };
      const given = bounds.map((bound) => (typeof bound === "string" ? operand(bound) : literalFor(bound)));
      return bounds.length === 0
        ? self
        : applied({ Clip: options }, hasFraction ? self.mul(1) : self, ...given);
    },
  },
};

interface Replacing {
  old: unknown;
  new_: unknown;
  default_: unknown;
  returnDtype: unknown;
}

function replacementOf(args: unknown[]) {
  const isMapping = isOptions(args[0]) && !("old" in args[0]);
  const given = isMapping ? [{ old: args[0] }, ...args.slice(1)] : args;
  const {
    old,
    new_: replacements,
    ...rest
  } = named<Replacing>(["old", "new_", "default_", "returnDtype"], given);
  const pair = isOptions(old) ? [Object.keys(old), Object.values(old)] : [old, replacements];
  return { pair: pair.map(nativeLiteral), ...rest };
}

const nativeLiteral = (value: unknown): unknown => (isExpr(value) ? value : pl().lit(value))._expr;

/** A default of 0, "", false or null is dropped, and a plain mapping or an expression throws. */
export const replacing: Correction = {
  expr: {
    replace: (self, _, ...args) => nativeExpr(self, "replace", ...replacementOf(args).pair),
    replaceStrict(self, _, ...args) {
      const { pair, default_: fallback, returnDtype } = replacementOf(args);
      return nativeExpr(
        self,
        "replaceStrict",
        ...pair,
        fallback === undefined ? fallback : nativeLiteral(fallback),
        returnDtype,
      );
    },
  },
};

/** The binding drops `ddof`, and its positional `rollingQuantile` throws. */
export const statistics: Correction = {
  expr: {
    ...forEach<Expr>(
      "std var",
      (name) =>
        (self, _, ...args) =>
          nativeExpr(self, name, named<{ ddof: number }>(["ddof"], args).ddof ?? 1),
    ),
    ...forEach<Expr>("rollingStd rollingVar", (name) => (self, _, ...args) => {
      const options = named<Record<string, unknown>>(
        ["windowSize", "weights", "minPeriods", "center", "ddof"],
        args,
      );
      return nativeExpr(self, name, { minPeriods: options.windowSize, center: false, ...options });
    }),
    rollingQuantile: (_, base, ...args) =>
      base(named(["quantile", "interpolation", "windowSize", "weights", "minPeriods", "center"], args)),
    log1p: (self) => nativeExpr(self, "log1P"),
    pow(self, base, exponent: unknown) {
      return isExpr(exponent) || typeof exponent === "string"
        ? applied({ Pow: "Generic" }, self, operand(exponent))
        : base(exponent);
    },
  },
};
