import type { DataFrame, Expr, Series } from "nodejs-polars";
import { getOrInsert } from "../base/collections.js";
import { shortHash, uniqueName } from "../base/hash.js";
import { compiledFrom } from "../modules/compiled.js";
import { scannedFileStamps } from "../polars/readers.js";
import { extraKeys, fieldOf, isEnumerable, sparseIndices } from "./fields.js";
import { frameDigest, frameBytes } from "./frame-digest.js";
import { shapeOf, type Shape } from "./shape.js";

/** A value's content. What its functions reach, and what is inside its opaque objects, is not covered. */
export interface Digest {
  readonly hash: string;
  readonly functions: readonly object[];
  readonly opaques: readonly object[];
}

const NONE: readonly object[] = [];
const BYTES_PER_PART = 16;
const names = new WeakMap<object, string>();

/** A unique name for an object, stable for as long as the object lives. */
const nameOf = (thing: object): string => getOrInsert(names, thing, uniqueName);

function primitiveToken(value: unknown): string {
  switch (typeof value) {
    case "string":
      return value.length > 64 || !value.isWellFormed()
        ? `S${shortHash(Buffer.from(value, "utf16le"))}`
        : `s${value.length}:${value}`;
    case "number":
      return Object.is(value, -0) ? "-0" : `${value}`;
    case "bigint":
      return `${value}n`;
    case "symbol": {
      const key = Symbol.keyFor(value);
      return `y${key === undefined ? nameOf(value as unknown as object) : primitiveToken(key)}`;
    }
    default:
      return String(value);
  }
}

const isPrimitive = (value: unknown) =>
  value === null || (typeof value !== "object" && typeof value !== "function");

/** Undefined if the value has more than about `maxParts` parts, or cannot be read. */
export function digest(value: unknown, maxParts = Infinity): Digest | undefined {
  if (isPrimitive(value)) return { hash: primitiveToken(value), functions: NONE, opaques: NONE };
  try {
    return digestObject(value, maxParts);
  } catch {
    return undefined;
  }
}

/** The names and values that other code has put on a class's prototype. */
function laterMembers(owner: object): unknown[] {
  const members = Object.getOwnPropertyDescriptors((owner as { prototype: object }).prototype);
  const isOfOtherCode = (value: unknown) =>
    typeof value === "function" &&
    (compiledFrom(value) ?? compiledFrom(owner))?.script !== compiledFrom(owner)?.script;
  return Object.entries<PropertyDescriptor>(members).flatMap(([name, { value, enumerable }]) =>
    enumerable || isOfOtherCode(value) ? [name, value as unknown] : [],
  );
}

function digestObject(root: unknown, maxParts: number): Digest | undefined {
  const functions: object[] = [];
  const opaques: object[] = [];
  const seen = new Map<unknown, number>();
  const queue = [root];
  let text = "";
  let room = maxParts;
  const add = (part: unknown): void => {
    text += isPrimitive(part) ? `${primitiveToken(part)},` : (queue.push(part), "*,");
    if (text.length > 1 << 16) text = shortHash(text);
  };
  const opaque = (part: object): string => (opaques.push(part), `~${nameOf(part)}`);
  const fits = (parts: number): boolean => (room -= parts) >= 0;
  const addFields = (part: object): void => {
    const keys = [
      ...Object.keys(part),
      ...Object.getOwnPropertySymbols(part).filter((key) => isEnumerable(part, key)),
    ];
    if (!fits(keys.length)) return;
    for (const key of keys) {
      add(key);
      add((part as Record<PropertyKey, unknown>)[key]);
    }
  };
  const addExtras = (part: object, shape: Shape): void => {
    const hasFields = shape === "record" || shape === "instance";
    for (const key of extraKeys(part, shape)) {
      const isListed = isEnumerable(part, key);
      if ((hasFields && isListed) || !fits(1)) continue;
      text += isListed ? "+" : "-";
      add(key);
      add(fieldOf(part, key));
    }
  };
  const addItems = (list: readonly unknown[]): void => {
    const indices = sparseIndices(list);
    if (!fits((indices ?? list).length)) return;
    if (indices) {
      text += `sparse ${list.length} ${shortHash(indices.join())}`;
      return indices.forEach((index) => add(list[index]));
    }
    for (let index = 0; index < list.length; index++) {
      if (list[index] === undefined && !(index in list)) text += "hole ";
      add(list[index]);
    }
  };

  for (const part of queue as object[]) {
    const earlier = seen.get(part);
    if (earlier !== undefined) {
      text += `@${earlier};`;
      continue;
    }
    seen.set(part, seen.size);
    const shape = typeof part === "function" ? "function" : shapeOf(part);
    text += `${shape}(`;
    switch (shape) {
      case "function": {
        const code = compiledFrom(part)?.code;
        if (code) functions.push(part);
        add(code?.hash);
        if (!code || code.captures || code.hasPrivateState) add(opaque(part));
        else addFields(part);
        if (code && !code.signature && compiledFrom(Object.getPrototypeOf(part) as object))
          add(Object.getPrototypeOf(part));
        if (code && !code.signature) laterMembers(part).forEach(add);
        break;
      }
      case "array":
        addItems(part as unknown[]);
        break;
      case "instance":
        add(part.constructor);
        addFields(part);
        break;
      case "record":
        if (!Object.getPrototypeOf(part)) add(null);
        addFields(part);
        break;
      case "map":
        if (fits((part as Map<unknown, unknown>).size))
          (part as Map<unknown, unknown>).forEach((v, k) => (add(k), add(v)));
        break;
      case "set":
        if (fits((part as Set<unknown>).size)) for (const member of part as Set<unknown>) add(member);
        break;
      case "date":
        add((part as Date).getTime());
        break;
      case "regexp":
        add(String(part));
        break;
      case "bytes":
      case "buffer": {
        const bytes = shape === "buffer" ? new Uint8Array(part as ArrayBuffer) : (part as Uint8Array);
        if (fits(bytes.byteLength / BYTES_PER_PART)) add(part.constructor.name + shortHash(bytes));
        break;
      }
      case "series":
      case "frame":
        if (fits(frameBytes(part as Series) / BYTES_PER_PART)) add(frameDigest(part as Series | DataFrame));
        break;
      case "expr":
        add(shortHash((part as Expr).serialize("json")));
        break;
      case "lazy":
        // A query never changes, but the files under it may.
        if (fits(maxParts === Infinity ? 0 : Infinity)) add(nameOf(part) + scannedFileStamps());
        break;
      case "opaque":
        if (part === process.env) addFields(part);
        else add(opaque(part));
    }
    if (shape !== "function" && room >= 0) addExtras(part, shape);
    if (room < 0) return undefined;
    text += ")";
  }
  return { hash: `#${shortHash(text)}`, functions, opaques };
}
