// Values as bytes for another process: data, frames, and functions with all that they reach.
import { existsSync, readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import { types } from "node:util";
import { serialize } from "node:v8";
import type { Expr } from "nodejs-polars";
import { sha256 } from "../../base/hash.js";
import { isOwnFile } from "../../base/paths.js";
import { encodeValue, keysLostInSerializing } from "../../values/codec.js";
import { copyFields, extraKeys, mapItems, sliceOf } from "../../values/fields.js";
import { fileStamp } from "../../tracking/file-reads.js";
import { shapeOf } from "../../values/shape.js";
import { origins } from "../../modules/compiled.js";
import type { Instance } from "../../compiler/instance.js";
import { FunctionPacker, inspectFunction } from "./functions.js";
import {
  Unserializable,
  NUMBER_TAG,
  PART,
  type Field,
  type ObjectPart,
  type Parcel,
  type Tokens,
  type Trail,
} from "./parts.js";
import {
  indexExportsOf,
  indexLibrary,
  indexLoadedModules,
  isLibraryFile,
  referenceTo,
} from "./references.js";
import { initializerOf } from "./syntax.js";

type Fields = Record<string, unknown>;

/** Values that could not be serialized. The worker runs their declarations instead. */
const redeclared = new WeakSet<object>();

class TryAgain extends Error {}

/**
 * Throws Unserializable. Without `tokens` the bytes are only for comparing: they hold no places, and the same code
 * and data give the same bytes in any process.
 */
export async function pack(value: unknown, tokens?: Tokens): Promise<Buffer> {
  if (tokens && typeof value === "number") {
    const bytes = Buffer.alloc(9, NUMBER_TAG);
    bytes.writeDoubleLE(value, 1);
    return bytes;
  }
  if (Object(value) !== value && typeof value !== "symbol") return serialize({ value });
  for (;;) {
    try {
      return serialize(await new Packer(tokens).parcelOf(value));
    } catch (error) {
      if (!(error instanceof TryAgain)) throw error;
    }
  }
}

/** The constant that holds `value`, if running its declaration again gives the same thing. */
function declarationOf(value: object): { instance: Instance; name: string } | undefined {
  const instance = origins.get(value)?.script as Instance | undefined;
  // Any later cell may have changed what a plain cell declared.
  if (!instance || instance.program.kind === "plain") return undefined;
  const { declared, statements } = instance.program;
  const name = declared.find((each) => instance.variables.get(each)?.get() === value);
  const isWorkedOn = statements.some(
    ({ declares, readsNow }) => declares.length === 0 && readsNow.includes(name as string),
  );
  const isPlainConst = name !== undefined && !isWorkedOn && initializerOf(instance.program.code, name);
  return isPlainConst ? { instance, name } : undefined;
}

class Packer {
  readonly globals = new Map<string, unknown>();
  readonly isForFingerprint: boolean;
  private readonly copies = new Map<unknown, object>();
  /** A work list rather than recursion: nesting has no limit. */
  private readonly unfilled: (() => void | Promise<void>)[] = [];
  private readonly functions = new FunctionPacker(this);
  private hasIndexed = false;

  constructor(readonly tokens: Tokens | undefined) {
    this.isForFingerprint = !tokens;
  }

  async parcelOf(original: unknown): Promise<Parcel> {
    const value = this.copyOf(original, undefined);
    for (const fill of this.unfilled) {
      const pending = fill();
      if (pending) await pending;
    }
    return { value, globals: this.globals };
  }

  /** The serializable copy of `value`. It may stay empty until the work list reaches it. */
  copyOf(value: unknown, before: Trail): unknown {
    if (typeof value === "symbol") return this.symbolOf(value, before);
    if (Object(value) !== value) return value;
    let copy = this.copies.get(value);
    if (copy) return copy;
    try {
      copy = this.start(value as object, { value: value as object, before });
    } catch (error) {
      copy = this.standInFor(error, before);
    }
    this.copies.set(value, copy);
    return copy;
  }

  refusal(what: string, trail: Trail): Error {
    const steps: NonNullable<Trail>[] = [];
    for (let step = trail; step; step = step.before) steps.push(step);
    const holder = steps.find(({ value }) => value && origins.has(value))?.value;
    if (holder && !redeclared.has(holder) && declarationOf(holder)) {
      redeclared.add(holder);
      return new TryAgain();
    }
    const names = steps.flatMap(({ name }) => name ?? []).reverse();
    return new Unserializable(names.length === 0 ? what : `${names.join(" → ")}, which holds ${what}`);
  }

  /** In a fingerprint, an opaque value is represented by a hash of the source file that holds it. */
  private standInFor(error: unknown, trail: Trail): object {
    let step = trail;
    while (step && !(step.file && !isOwnFile(step.file) && existsSync(step.file))) step = step.before;
    if (!this.isForFingerprint || !(error instanceof Unserializable) || !step?.file) throw error;
    return { unseen: error.message, source: sha256(readFileSync(step.file)) };
  }

  private referenceOf(value: object): object | undefined {
    const reference = referenceTo(value);
    const isVersioned = this.isForFingerprint && reference && isAbsolute(reference.module);
    return (
      reference && {
        [PART]: "reference",
        ...reference,
        ...(isVersioned && { stamp: fileStamp(reference.module) }),
      }
    );
  }

  private later<Copy extends object>(copy: Copy, fill: (copy: Copy) => void | Promise<void>): Copy {
    this.unfilled.push(() => fill(copy));
    return copy;
  }

  private start(value: object, trail: Trail): object {
    if (redeclared.has(value)) return this.later({}, (part) => this.fillDeclaration(part, value, trail));
    const shape = typeof value === "function" ? "function" : shapeOf(value);
    // Plain data never needs the index, so the values of most nodes do not wait for it.
    if (!this.hasIndexed && (shape === "function" || shape === "opaque")) {
      this.hasIndexed = true;
      indexLoadedModules();
    }
    const reference = this.referenceOf(value);
    if (reference) return reference;
    const copyOf = (part: unknown) => this.copyOf(part, trail);
    const hasFields = shape === "function" || shape === "record" || shape === "instance";
    const lost = hasFields
      ? undefined
      : keysLostInSerializing(value, shape).find((key) => shape !== "regexp" || key !== "lastIndex");
    if (lost !== undefined)
      throw this.refusal(`the property ${String(lost)} of a ${value.constructor.name}`, trail);
    switch (shape) {
      case "function":
        return this.later({}, (part) =>
          this.fillFunction(part, value, trail).catch(
            (error) => void Object.assign(part, this.standInFor(error, trail)),
          ),
        );
      case "array":
        return this.later(sliceOf(value as unknown[]), (copy) => {
          mapItems(copy, copyOf, copy);
          copyFields(value, copy, extraKeys(value, shape), copyOf);
        });
      case "map":
        return this.later(new Map(), (copy) =>
          (value as Map<unknown, unknown>).forEach((item, key) => copy.set(copyOf(key), copyOf(item))),
        );
      case "set":
        return this.later(new Set(), (copy) =>
          (value as Set<unknown>).forEach((item) => copy.add(copyOf(item))),
        );
      case "regexp": {
        const { lastIndex } = value as RegExp;
        return lastIndex === 0 || this.isForFingerprint
          ? value
          : { [PART]: "regexp", pattern: value, lastIndex };
      }
      case "series":
      case "frame":
        return { [PART]: "encoded", bytes: encodeValue(value) };
      case "lazy":
      case "expr":
        return { [PART]: shape, bytes: (value as Expr).serialize("bincode") };
      case "record":
        if (!isPlainData(value)) return this.objectOf(value, trail);
        return this.later({ ...value } as Fields, (copy) => {
          for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key]);
        });
      case "instance":
      case "opaque":
        return value instanceof URL ? { [PART]: "url", text: value.href } : this.objectOf(value, trail);
      default:
        return value;
    }
  }

  private symbolOf(symbol: symbol, trail: Trail): object {
    const text = Symbol.keyFor(symbol);
    if (text !== undefined) return { [PART]: "symbol", text };
    const name = symbol.description?.replace(/^Symbol\./, "") ?? "";
    if (Reflect.get(Symbol, name) !== symbol) throw this.refusal("a symbol", trail);
    return { [PART]: "reference", module: "globalThis", path: ["Symbol", name] };
  }

  private objectOf(value: object, trail: Trail): ObjectPart {
    const isError = types.isNativeError(value);
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (types.isProxy(value)) throw this.refusal("a Proxy", trail);
    if (!isError && !hasOnlyVisibleState(prototype)) {
      const kind: unknown = prototype?.constructor?.name || Reflect.get(value, Symbol.toStringTag);
      throw this.refusal(`an instance of ${String(kind || "a class")}`, trail);
    }
    const part: ObjectPart = { [PART]: isError ? "error" : "object", prototype: null, fields: [] };
    return this.later(part, () => {
      const isOfClass = prototype?.constructor?.prototype === prototype;
      if (prototype)
        part.prototype = isOfClass
          ? { [PART]: "prototype", of: this.copyOf(prototype.constructor, trail) }
          : this.copyOf(prototype, trail);
      part.fields.push(...this.fieldsOf(value, Reflect.ownKeys(value), trail));
    });
  }

  private fieldsOf(holder: object, keys: readonly PropertyKey[], trail: Trail): Field[] {
    return keys.map((key) => {
      const { enumerable = false, get, set } = Object.getOwnPropertyDescriptor(holder, key) ?? {};
      const field = { key: this.copyOf(key, trail), enumerable };
      return (get ?? set) && key !== "stack"
        ? { ...field, get: this.copyOf(get, trail), set: this.copyOf(set, trail) }
        : { ...field, value: this.copyOf(Reflect.get(holder, key), trail) };
    });
  }

  private async fillFunction(part: object, fn: object, trail: Trail): Promise<void> {
    await indexLibrary();
    const closure = inspectFunction(fn);
    const file = closure?.file ?? "";
    if (isLibraryFile(file) || isOwnFile(file)) await indexExportsOf(file);
    const reference = this.referenceOf(fn);
    if (reference) return void Object.assign(part, reference);
    if (!closure) throw this.refusal("a function that is bound or built in", trail);
    if (isLibraryFile(file)) throw this.refusal("a function that a package made", trail);
    const packed = this.functions.pack(fn, closure, { file, before: trail });
    if (packed[PART] === "function" && Object.keys((fn as { prototype?: object }).prototype ?? {}).length > 0)
      throw this.refusal("a constructor that is not written as a class", trail);
    packed.fields.push(...this.fieldsOf(fn, Object.keys(fn), trail));
    Object.assign(part, packed);
  }

  private fillDeclaration(part: object, value: object, trail: Trail): void {
    const { instance, name } = declarationOf(value)!;
    Object.assign(part, this.functions.packDeclaration(instance, name, trail));
  }
}

function isPlainData(record: object): boolean {
  if (Object.getPrototypeOf(record) === null || extraKeys(record, "record").length > 0) return false;
  // Looking at each descriptor of a million rows is slow.
  for (const key in record) if (lookupGetter.call(record, key)) return false;
  return !(PART in record);
}

const lookupGetter = Reflect.get(Object.prototype, "__lookupGetter__") as (key: string) => unknown;

/** No class in the chain is built in or has `#private` members. */
function hasOnlyVisibleState(prototype: object | null): boolean {
  for (
    let link = prototype;
    link && link !== Object.prototype;
    link = Object.getPrototypeOf(link) as object
  ) {
    if (Object.hasOwn(link, Symbol.toStringTag) && !Object.hasOwn(link, "constructor")) return false;
    if (!Object.hasOwn(link, "constructor")) continue;
    if (typeof link.constructor !== "function") return false;
    if (/\[native code\]|\.#[\w$]/.test(Function.prototype.toString.call(link.constructor))) return false;
    const reference = referenceTo(link.constructor);
    if (reference && /^(node:|globalThis)/.test(reference.module)) return false;
  }
  return true;
}
