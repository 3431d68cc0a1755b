// The properties of a node's value that decide how it is cached.
import { RemoteValue } from "../adapter.js";
import { uniqueName } from "../../base/hash.js";
import { isDataFrame, isSeries } from "../../polars/kinds.js";
import { digest } from "../../values/digest.js";
import { sparseIndices } from "../../values/fields.js";
import { wholeDigest } from "../../values/frame-digest.js";
import { copyDeep } from "../../values/isolate.js";
import { isObject } from "../../values/shape.js";

/** A value up to this many parts, or 16 times as many bytes, is versioned by its content. */
const CHEAP_PARTS = 10_000;

/**
 * A large value is hashed only if the budget had no room for the one before. It is then computed at each use, and
 * with a new version each time its consumers would outdate one another for ever.
 */
export function versionOf(value: unknown, wasReleased: boolean): string {
  if (wasReleased && (isDataFrame(value) || isSeries(value))) return wholeDigest(value) ?? `!${uniqueName()}`;
  const content = digest(value, wasReleased ? Number.MAX_SAFE_INTEGER : CHEAP_PARTS);
  return content && content.functions.length + content.opaques.length === 0
    ? content.hash
    : `!${uniqueName()}`;
}

/** It holds an instance or a function, and not only data. */
export function holdsCode(value: unknown): boolean {
  const isFunction = (part: unknown) => typeof part === "function";
  let found = isFunction(value);
  copyDeep(value, (part, shape) => {
    const isContainer = shape === "array" || shape === "record" || shape === "map" || shape === "set";
    found ||= isContainer ? partsOf(part).some(isFunction) : shape === "instance" || shape === "opaque";
    return found || !isContainer ? part : undefined;
  });
  return found;
}

const partsOf = (container: object): unknown[] =>
  container instanceof Map || container instanceof Set ? [...container.values()] : Object.values(container);

/** An iterator or a stream gives its items once, so a remembered one would be empty. */
export function isUsedUpByReading(value: unknown): boolean {
  if (!isObject(value)) return false;
  return (
    Symbol.asyncIterator in value ||
    (Symbol.iterator in value && typeof (value as { next?: unknown }).next === "function")
  );
}

/** A fan-out's value is an array, perhaps nested, of its items' values. */
export function remoteValuesIn(value: unknown): RemoteValue[] {
  if (value instanceof RemoteValue) return [value];
  let first = value;
  for (let depth = 0; depth < 8 && Array.isArray(first); depth++)
    first = sparseIndices(first) ? undefined : first.find((item) => item?.length !== 0);
  return first instanceof RemoteValue
    ? (value as unknown[]).flat(8).filter((item) => item instanceof RemoteValue)
    : [];
}
