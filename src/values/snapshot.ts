// Puts data back as it was, in place, so that all that refers to it stays valid.
import { compiledFrom } from "../modules/compiled.js";
import { extraKeys, sliceOf, sparseIndices } from "./fields.js";
import { shapeOf, type Shape } from "./shape.js";

/** Tells whether one object has changed, and restores it unless it is only to look. */
type Undo = (onlyLooks: boolean) => boolean;

export interface Snapshot {
  /** Tells whether anything had changed. */
  restore(): boolean;
  hasChanged(): boolean;
  /** It holds a closure or an instance that changes state which cannot be reached from outside. */
  readonly hasHiddenState: boolean;
  readonly hasFrames: boolean;
}

export function snapshotOf(root: unknown): Snapshot {
  const parts = new Set<object>();
  const undos: Undo[] = [];
  let hasHiddenState = false;
  let hasFrames = false;
  const add = (part: unknown) => void (Object(part) === part && parts.add(part as object));
  add(root);
  for (const part of parts) {
    const shape = typeof part === "function" ? "function" : shapeOf(part);
    if (shape === "frame" || shape === "series") hasFrames = true;
    else if (shape === "opaque") {
      const maker: unknown = Object.getPrototypeOf(part)?.constructor;
      hasHiddenState ||= typeof maker === "function" && !!compiledFrom(maker)?.code.changesHiddenState;
    } else if (shape === "function") {
      const code = compiledFrom(part)?.code;
      hasHiddenState ||= !!code?.signature && code.changesHiddenState;
      if (code) undos.push(undoOfFields(part, () => Object.keys(part), add));
    } else if (shape !== "lazy" && shape !== "expr") {
      const isRecord = shape === "record" || shape === "instance";
      if (!isRecord) undos.push(undoOfItems(part, shape, add));
      const keysOf = () => (isRecord || shape === "regexp" ? Reflect.ownKeys(part) : extraKeys(part, shape));
      undos.push(undoOfFields(part, keysOf, add));
    }
  }
  return {
    restore: () => undos.reduce((changed, undo) => undo(false) || changed, false),
    hasChanged: () => undos.some((undo) => undo(true)),
    hasHiddenState,
    hasFrames,
  };
}

function areSame(some: readonly unknown[], others: readonly unknown[]): boolean {
  if (some.length !== others.length) return false;
  for (let index = 0; index < some.length; index++) if (!Object.is(some[index], others[index])) return false;
  return true;
}

function undoOfFields(
  part: object,
  keysOf: () => readonly PropertyKey[],
  add: (part: unknown) => void,
): Undo {
  const keys = keysOf();
  const fields = keys.map((key) => Object.getOwnPropertyDescriptor(part, key) as PropertyDescriptor);
  for (const { value } of fields) add(value);
  const holds = (field: PropertyDescriptor, index: number) =>
    !("value" in field) || Object.is(Reflect.get(part, keys[index]!), field.value);
  return (onlyLooks) => {
    const now = keysOf();
    if (areSame(keys, now) && fields.every(holds)) return false;
    if (onlyLooks) return true;
    for (const key of now) Reflect.deleteProperty(part, key);
    keys.forEach((key, index) => Reflect.defineProperty(part, key, fields[index]!));
    return true;
  };
}

function undoOfItems(part: object, shape: Shape, add: (part: unknown) => void): Undo {
  if (shape === "bytes" || shape === "buffer") {
    const view = part as Uint8Array;
    const bytes =
      shape === "bytes"
        ? Buffer.from(view.buffer, view.byteOffset, view.byteLength)
        : Buffer.from(part as ArrayBuffer);
    const saved = Buffer.from(bytes);
    return (onlyLooks) => !saved.equals(bytes) && (onlyLooks || saved.copy(bytes) > 0);
  }
  const copy = Array.isArray(part) ? sliceOf(part) : [];
  const saved = itemsOf(Array.isArray(part) ? copy : part);
  for (const item of saved) add(item);
  return (onlyLooks) => {
    if (areSame(saved, itemsOf(part))) return false;
    if (onlyLooks) return true;
    if (Array.isArray(part)) {
      if (Object.isFrozen(part)) return true;
      part.length = 0;
      part.length = copy.length;
      for (const index of sparseIndices(copy) ?? copy.keys()) if (index in copy) part[index] = copy[index];
    } else if (part instanceof Map) {
      part.clear();
      for (let index = 0; index < saved.length; index += 2) part.set(saved[index], saved[index + 1]);
    } else if (part instanceof Set) {
      part.clear();
      for (const member of saved) part.add(member);
    } else if (part instanceof Date) part.setTime(saved[0] as number);
    return true;
  };
}

/** What a collection holds, as one flat list. */
function itemsOf(part: object): readonly unknown[] {
  if (Array.isArray(part)) {
    const indices = sparseIndices(part);
    if (indices) return [part.length, ...indices, ...indices.map((index): unknown => part[index])];
    return part;
  }
  if (part instanceof Map) return [...part].flat();
  if (part instanceof Set) return [...part];
  return part instanceof Date ? [part.getTime()] : [];
}
