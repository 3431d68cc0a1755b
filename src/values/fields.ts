// The properties that a plain walk over an object misses, such as the `columns` of an array of rows.
import { inspect } from "node:util";
import { getOrInsert } from "../base/collections.js";
import type { Shape } from "./shape.js";

const NONE: readonly PropertyKey[] = [];
const SHORT = 32;
const PROBES = 16;
const BRIEFLY = { maxArrayLength: 0, depth: 0, showHidden: true, customInspect: false, getters: false };
const usualColons = new WeakMap<object, number>();

export const isEnumerable = (holder: object, key: PropertyKey): boolean =>
  Object.prototype.propertyIsEnumerable.call(holder, key);

const isIndex = (key: PropertyKey) => typeof key === "string" && String(Number(key) >>> 0) === key;

/** Its own keys, other than those of its items and, in a record or an instance, its enumerable names. */
export function extraKeys(part: object, shape: Shape): readonly PropertyKey[] {
  switch (shape) {
    case "record":
    case "instance": {
      const names = Object.getOwnPropertyNames(part);
      const symbols = Object.getOwnPropertySymbols(part);
      if (names.length === Object.keys(part).length) return symbols;
      return [...names.filter((name) => !isEnumerable(part, name)), ...symbols];
    }
    case "array":
    case "bytes":
      return namedKeys(part as unknown[] | Uint8Array);
    case "regexp":
      return Reflect.ownKeys(part).filter((key) => key !== "lastIndex" || (part as RegExp).lastIndex !== 0);
    case "map":
    case "set":
    case "date":
    case "buffer":
      return Reflect.ownKeys(part);
    default:
      return NONE;
  }
}

function namedKeys(list: unknown[] | Uint8Array): readonly PropertyKey[] {
  if (list.length > SHORT) {
    // Listing keys makes a string of each index. Only `inspect` can skip them, and it prints a colon for each name.
    const colonsIn = (value: object) => inspect(value, BRIEFLY).split(":").length;
    const usual = getOrInsert(usualColons, Object.getPrototypeOf(list) as object, () =>
      colonsIn(Array.isArray(list) ? [0] : list.subarray(0, 1)),
    );
    if (colonsIn(list) === usual) return NONE;
  }
  // Indices come first, and then an array's `length`.
  const keys = Reflect.ownKeys(list);
  const last = Array.isArray(list) ? keys.lastIndexOf("length") : keys.findLastIndex(isIndex);
  return last === keys.length - 1 ? NONE : keys.slice(last + 1);
}

/** The indices in use, if the array is long and has holes: after `a[2e9] = 1`, counting up to its length takes minutes. */
export function sparseIndices(list: readonly unknown[]): number[] | undefined {
  for (let probe = 1; list.length > SHORT * PROBES && probe < PROBES; probe++) {
    if (!(Math.floor((list.length * probe) / PROBES) in list))
      return Object.keys(list).filter(isIndex).map(Number);
  }
  return undefined;
}

/** Puts an array's items into `into`, each through `copyOf`. Holes stay holes. */
export function mapItems(
  list: readonly unknown[],
  copyOf: (item: unknown) => unknown,
  into: unknown[],
): void {
  const indices = sparseIndices(list);
  if (indices) for (const index of indices) into[index] = copyOf(list[index]);
  else list.forEach((item, index) => (into[index] = copyOf(item)));
}

export function sliceOf(list: readonly unknown[]): unknown[] {
  const indices = sparseIndices(list);
  if (!indices) return list.slice();
  const copy: unknown[] = [];
  copy.length = list.length;
  for (const index of indices) copy[index] = list[index];
  return copy;
}

/** The copies can be changed, even if the originals are frozen. */
export function copyFields(
  from: object,
  to: object,
  keys: readonly PropertyKey[],
  copyOf: (part: unknown) => unknown,
): void {
  for (const key of keys) {
    const { enumerable, get, set } = Object.getOwnPropertyDescriptor(from, key) as PropertyDescriptor;
    const configurable = Object.getOwnPropertyDescriptor(to, key)?.configurable ?? true;
    const content =
      (get ?? set) && !enumerable ? { get, set } : { value: copyOf(Reflect.get(from, key)), writable: true };
    Object.defineProperty(to, key, { ...content, enumerable, configurable });
  }
}

/** A field's value, or its getter, which is not called. */
export function fieldOf(holder: object, key: PropertyKey): unknown {
  const field = Object.getOwnPropertyDescriptor(holder, key);
  return field?.enumerable ? Reflect.get(holder, key) : (field?.get ?? field?.value);
}
