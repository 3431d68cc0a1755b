// Values as bytes: V8's serialization for plain data, with frames and Series inside it as Arrow IPC.
import { deserialize, serialize } from "node:v8";
import type { DataFrame, Series } from "nodejs-polars";
import { CellflowError, messageOf } from "../base/errors.js";
import { polars } from "../polars/load.js";
import { extraKeys, isEnumerable } from "./fields.js";
import { copyDeep } from "./isolate.js";
import type { Shape } from "./shape.js";

const KIND = "\0cellflow";

interface Packed {
  readonly [KIND]: "frame" | "series";
  readonly ipc: Buffer;
}

/** A value with the objects in it that have no prototype, which V8 would give one. */
interface WithBare {
  readonly [KIND]: "bare";
  readonly bare: readonly object[];
  readonly value: unknown;
}

/** Thrown for a value that would not decode to an equal one. */
export class UnencodableValue extends CellflowError {}

export function encodeValue(value: unknown): Buffer {
  try {
    const copies = new Map<object, object>();
    const packed = copyDeep(value, pack, copies);
    const bare = [...copies.values()].filter((copy) => Object.getPrototypeOf(copy) === null);
    return serialize(bare.length > 0 ? ({ [KIND]: "bare", bare, value: packed } satisfies WithBare) : packed);
  } catch (error) {
    throw error instanceof UnencodableValue
      ? error
      : new UnencodableValue(messageOf(error), { cause: error });
  }
}

export function decodeValue(bytes: Uint8Array): unknown {
  const stored: unknown = deserialize(bytes);
  if ((stored as Partial<WithBare> | null | undefined)?.[KIND] !== "bare") return copyDeep(stored, unpack);
  const { bare, value } = stored as WithBare;
  for (const part of bare) Object.setPrototypeOf(part, null);
  return copyDeep(value, unpack);
}

function pack(part: object, shape: Shape): object | undefined {
  if (shape === "frame" || shape === "series") {
    const frame = shape === "series" ? (part as Series).toFrame() : (part as DataFrame);
    return { [KIND]: shape, ipc: frame.writeIPC() } satisfies Packed;
  }
  if (shape === "lazy" || shape === "expr")
    throw new UnencodableValue(`it holds a polars ${shape === "lazy" ? "LazyFrame" : "expression"}`);
  if (shape === "instance" || shape === "opaque") {
    throw new UnencodableValue(`it holds an instance of ${part.constructor?.name ?? "a class"}`);
  }
  const [lost] = keysLostInSerializing(part, shape);
  if (lost !== undefined) throw new UnencodableValue(`it holds an object with the property ${String(lost)}`);
  return shape === "bytes" || shape === "buffer" ? part : undefined;
}

/** Besides items, V8 keeps only the enumerable names of records and arrays. */
export function keysLostInSerializing(part: object, shape: Shape): PropertyKey[] {
  return extraKeys(part, shape).filter(
    (key) => shape !== "array" || typeof key === "symbol" || !isEnumerable(part, key),
  );
}

function unpack(part: object, shape: Shape): object | undefined {
  if (shape !== "record" || !(KIND in part)) return undefined;
  const packed = part as Packed;
  const frame = polars().readIPC(packed.ipc);
  return packed[KIND] === "series" ? frame.getColumns()[0] : frame;
}
