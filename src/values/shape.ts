import { types } from "node:util";
import { compiledFrom } from "../modules/compiled.js";
import { isDataFrame, isExpr, isLazyFrame, isSeries } from "../polars/kinds.js";

/**
 * What an object is, as far as copying, comparing and storing it go.
 * `instance`: of a user's class, with all its state in public fields. `opaque`: its state cannot be seen.
 */
export type Shape =
  | "array"
  | "record"
  | "instance"
  | "map"
  | "set"
  | "date"
  | "regexp"
  | "bytes"
  | "buffer"
  | "series"
  | "frame"
  | "lazy"
  | "expr"
  | "opaque";

const BY_PROTOTYPE = new Map<unknown, Shape>([
  [Array.prototype, "array"],
  [Map.prototype, "map"],
  [Set.prototype, "set"],
  [Date.prototype, "date"],
  [RegExp.prototype, "regexp"],
  [ArrayBuffer.prototype, "buffer"],
]);

export function shapeOf(value: object): Shape {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === Object.prototype || prototype === null) {
    if (Symbol.toStringTag in value || types.isProxy(value)) return polarsShape(value);
    return "record";
  }
  const builtIn = BY_PROTOTYPE.get(prototype);
  if (builtIn) return builtIn;
  if (types.isTypedArray(value)) return "bytes";
  return hasOnlyPublicState(prototype) ? "instance" : polarsShape(value);
}

function polarsShape(value: object): Shape {
  if (isSeries(value)) return "series";
  if (isDataFrame(value)) return "frame";
  if (isLazyFrame(value)) return "lazy";
  return isExpr(value) ? "expr" : "opaque";
}

function hasOnlyPublicState(prototype: object | null): boolean {
  for (let link = prototype; link !== Object.prototype; link = Object.getPrototypeOf(link) as object | null) {
    if (link === null || !Object.hasOwn(link, "constructor") || typeof link.constructor !== "function")
      return false;
    if (compiledFrom(link.constructor)?.code.hasPrivateState !== false) return false;
  }
  return true;
}

export const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
