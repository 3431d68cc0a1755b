import type { DataType, Expr } from "nodejs-polars";
import { pl } from "../binding.js";
import { isExpr } from "../kinds.js";
import { applied } from "../plans.js";
import { literalFor } from "./operands.js";
import type { Correction, Method } from "./correction.js";

const text =
  (name: string, argumentCount = 0): Method<Expr> =>
  (self, _, ...args: unknown[]) =>
    applied(
      { StringExpr: name },
      self,
      ...Array.from({ length: argumentCount }, (_, at) => literalFor(args[at] ?? null)),
    );

/**
 * The binding's own forms of these cannot be serialized, so they cannot be cached, sent to a worker or built upon.
 * Some fail on an expression as their argument.
 */
export const textFunctions: Correction = {
  str: {
    lengths: text("LenChars"),
    toLowerCase: text("Lowercase"),
    toUpperCase: text("Uppercase"),
    strip: text("StripChars", 1),
    lstrip: text("StripCharsStart", 1),
    rstrip: text("StripCharsEnd", 1),
    slice: text("Slice", 2),
    zFill: text("ZFill", 1),
  },
  lst: {
    concat: (_, base, other: unknown) =>
      base(Array.isArray(other) && typeof other[0] === "number" ? pl().lit(other) : other),
    join(self, base, options: unknown) {
      const { separator = options, ignoreNulls = false } = Object(options) as Record<string, unknown>;
      return isExpr(separator)
        ? applied({ ListExpr: { Join: ignoreNulls } }, self, separator)
        : base(options);
    },
  },
};

/** The binding parses only into `pl.Datetime("ms")`, and then gives microseconds. */
export const parsingDates: Correction = {
  str: {
    strptime(_, base, given: DataType | (() => DataType), format?: string) {
      const dtype = typeof given === "function" ? given() : given;
      if (dtype.variant !== "Datetime" || dtype.equals(pl().Datetime("ms"))) return base(dtype, format);
      const { timeUnit, timeZone } = dtype as unknown as { timeUnit: "ms" | "us" | "ns"; timeZone?: string };
      const parsed = base(pl().Datetime("ms"), format) as Expr;
      if (!timeZone) return parsed.cast(pl().Datetime(timeUnit));
      return (/%[:#]*z|%\+/.test(format ?? "") ? parsed : parsed.dt.replaceTimeZone(timeZone)).cast(dtype);
    },
  },
};
