import type { DataFrame, Series } from "nodejs-polars";
import { cloneFrame } from "../polars/native.js";
import { copyFields, extraKeys, mapItems, sliceOf, sparseIndices } from "./fields.js";
import { isObject, shapeOf, type Shape } from "./shape.js";

type Fields = Record<string, unknown>;

/** A copy that can be changed in place without harm to `value`. Opaque objects in it are shared. */
export function isolate<T>(value: T): T {
  return isObject(value) ? (copyDeep(value) as T) : value;
}

/** Where `replace` returns something, that takes the place of the part's copy. */
export function copyDeep(
  value: unknown,
  replace?: (part: object, shape: Shape) => object | undefined,
  copies = new Map<object, object>(),
): unknown {
  // A work list rather than recursion: nesting has no limit. `copies` keeps cycles and shared parts as they are.
  const unfilled: object[] = [];
  const withExtras: [part: object, copy: object, keys: readonly PropertyKey[]][] = [];
  const copyOf = (part: unknown): unknown => {
    if (!isObject(part)) return part;
    let copy = copies.get(part);
    if (!copy) {
      const shape = shapeOf(part);
      const replacement = replace?.(part, shape);
      copies.set(part, (copy = replacement ?? shallowCopy(part, shape)));
      if (!replacement && CONTAINERS.has(shape)) unfilled.push(copy);
      const keys = replacement ? undefined : extraKeys(part, shape);
      if (keys?.length) withExtras.push([part, copy, keys]);
    }
    return copy;
  };
  const result = copyOf(value);
  while (unfilled.length + withExtras.length > 0) {
    const copy = unfilled.pop();
    if (copy) replaceParts(copy, copyOf);
    else copyFields(...withExtras.pop()!, copyOf);
  }
  return result;
}

const CONTAINERS = new Set<Shape>(["array", "record", "instance", "map", "set"]);

function shallowCopy(value: object, shape: Shape): object {
  switch (shape) {
    case "array":
      return sliceOf(value as unknown[]);
    case "record":
      return Object.getPrototypeOf(value)
        ? { ...value }
        : Object.assign(Object.create(null) as object, value);
    case "instance":
      return Object.setPrototypeOf({ ...value }, Object.getPrototypeOf(value) as object) as object;
    case "map":
      return new Map(value as Map<unknown, unknown>);
    case "set":
      return new Set(value as Set<unknown>);
    case "date":
      return new Date(value as Date);
    case "regexp":
      return new RegExp(value as RegExp);
    case "bytes":
      return Buffer.isBuffer(value) ? Buffer.from(value) : (value as Uint8Array).slice();
    case "buffer":
      return (value as ArrayBuffer).slice(0);
    case "series":
      return (value as Series).clone();
    case "frame":
      return cloneFrame(value as DataFrame);
    default:
      return value;
  }
}

function replaceParts(copy: object, copyOf: (part: unknown) => unknown): void {
  if (Array.isArray(copy)) {
    if (sparseIndices(copy)) return mapItems(copy, copyOf, copy);
    for (let index = 0; index < copy.length; index++)
      if (isObject(copy[index])) copy[index] = copyOf(copy[index]);
  } else if (copy instanceof Map) {
    const entries = [...copy];
    copy.clear();
    for (const [key, part] of entries) copy.set(copyOf(key), copyOf(part));
  } else if (copy instanceof Set) {
    const members = [...copy];
    copy.clear();
    for (const member of members) copy.add(copyOf(member));
  } else {
    const fields = copy as Fields;
    for (const key of Object.keys(fields)) if (isObject(fields[key])) fields[key] = copyOf(fields[key]);
  }
}
