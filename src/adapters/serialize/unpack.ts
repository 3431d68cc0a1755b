import { createRequire } from "node:module";
import { deserialize } from "node:v8";
import { runInThisContext } from "node:vm";
import { decodeValue } from "../../values/codec.js";
import { isObject } from "../../values/shape.js";
import * as modifiers from "../../modifiers/index.js";
import { polars } from "../../polars/load.js";
import { defaultLoader } from "../../compiler/loader.js";
import { withGlobalFallback } from "../../compiler/globals.js";
import { importDynamically } from "../../compiler/instance.js";
import { RUNTIME, SCOPE } from "../../compiler/program.js";
import { publish } from "../../compiler/variable.js";
import {
  NUMBER_TAG,
  PART,
  type CodePart,
  type Field,
  type Parcel,
  type Part,
  type Slot,
  type Tokens,
  type TopLevel,
} from "./parts.js";
import { extraKeys, sparseIndices } from "../../values/fields.js";
import { follow } from "./references.js";

type Fields = Record<string, unknown>;
type Put = (value: unknown) => void;
type Evaluate = (source: string) => unknown;

/** A rebuilt function is evaluated under its file's name, which may then hold no spaces or quotes. */
const escapeName = (file: string) => file.replace(/[\s"']/g, (mark) => `␣${mark.charCodeAt(0)};`);
export const unescapeNames = (stack: string): string =>
  stack.replace(/␣(\d+);/g, (_, code: string) => String.fromCharCode(Number(code)));

/** The result is wrapped in an object, so that a value with a `then` method is not awaited. */
export async function unpack(bytes: Uint8Array, tokens: Tokens): Promise<{ value: unknown }> {
  if (bytes[0] === NUMBER_TAG) return { value: Buffer.from(bytes).readDoubleLE(1) };
  const parcel = deserialize(bytes) as Parcel;
  if (!isObject(parcel.value)) return parcel;
  await new Unpacker(tokens).restore(parcel);
  for (const [path, value] of parcel.globals) {
    if (!path.startsWith("process.env.")) Reflect.set(globalThis, path.replace(/^globalThis\./, ""), value);
  }
  return parcel;
}

/** A scope whose variables are real ones, since code that found them through `with` would be slow. */
function scopeWith(names: readonly string[], evaluate: Evaluate): Evaluate {
  const declarations = names.length > 0 ? `let ${names.join()};` : "";
  return evaluate(`(function(){"use strict";${declarations}return ƒtext=>eval(ƒtext)})()`) as Evaluate;
}

const setterIn = (scope: Evaluate, name: string) => scope(`ƒvalue=>{${name}=ƒvalue}`) as Put;

class Unpacker {
  private readonly made = new Map<object, unknown>();
  /** The parts under construction, each with the callbacks of the cyclic references to it. */
  private readonly waiting = new Map<object, Put[]>();
  private readonly tops = new Map<TopLevel, Evaluate>();
  private readonly visited = new Set<object>();

  constructor(private readonly tokens: Tokens) {}

  async restore(parcel: Parcel): Promise<void> {
    for (const [path, value] of parcel.globals) {
      const name = /^process\.env\.(.+)/.exec(path)?.[1];
      if (name && value === undefined) delete process.env[name];
      else if (name) process.env[name] = value as string;
    }
    await this.deliver(parcel, () => {});
  }

  /** Calls `put` with what `packed` stands for: now, or once the cycle that it is in has been closed. */
  private async deliver(packed: unknown, put: Put): Promise<void> {
    const open: [unknown, Put][] = [[packed, put]];
    for (const [part, give] of open) {
      if (!isObject(part) || !(PART in part)) {
        if (isObject(part) && !this.visited.has(part)) this.enter(part, open);
        give(part);
      } else if (this.made.has(part)) give(this.made.get(part));
      else if (this.waiting.has(part)) this.waiting.get(part)?.push(give);
      else {
        this.waiting.set(part, [give]);
        await this.make(part as Part, (value) => {
          this.made.set(part, value);
          for (const each of this.waiting.get(part) ?? []) each(value);
        });
      }
    }
  }

  private enter(container: object, open: [unknown, Put][]): void {
    this.visited.add(container);
    if (container instanceof Map || container instanceof Set) {
      const entries = [...container.entries()] as unknown[][];
      if (!entries.some((entry) => entry.some(isObject))) return;
      // A key may be replaced too, so the collection is filled again, in its order, once all have arrived.
      let missing = entries.length * 2;
      const refill = () => {
        container.clear();
        for (const [key, item] of entries)
          void (container instanceof Map ? container.set(key, item) : container.add(key));
      };
      for (const entry of entries)
        for (const side of [0, 1])
          open.push([entry[side], (value) => ((entry[side] = value), --missing || refill())]);
    } else if (!ArrayBuffer.isView(container)) {
      const fields = container as Fields;
      const keys = Array.isArray(container)
        ? [...(sparseIndices(container) ?? container.keys()), ...(extraKeys(container, "array") as string[])]
        : Object.keys(container);
      for (const key of keys)
        if (isObject(fields[key])) open.push([fields[key], (value) => (fields[key] = value)]);
    }
  }

  private async make(part: Part, put: Put): Promise<void> {
    switch (part[PART]) {
      case "reference":
        return put((await follow(part)).value);
      case "encoded":
        return put(decodeValue(part.bytes));
      case "lazy":
        return put(polars().LazyDataFrame.deserialize(part.bytes, "bincode"));
      case "expr":
        return put(polars().Expr.deserialize(part.bytes, "bincode"));
      case "regexp":
        return put(Object.assign(new RegExp(part.pattern), { lastIndex: part.lastIndex }));
      case "url":
        return put(new URL(part.text));
      case "symbol":
        return put(Symbol.for(part.text));
      case "require":
        return put(createRequire(part.text));
      case "prototype":
        return this.deliver(part.of, (Class) => put((Class as { prototype: object }).prototype));
      case "object":
      case "error": {
        const made = part[PART] === "error" ? new Error() : {};
        put(made);
        await this.deliver(part.prototype, (prototype) => Object.setPrototypeOf(made, prototype as object));
        return this.addFields(made, part.fields);
      }
      default:
        return this.makeCode(part, put);
    }
  }

  private async addFields(holder: object, fields: readonly Field[]): Promise<void> {
    for (const field of fields) {
      const restored: Fields = {};
      const entries = Object.entries(field);
      const define = () => {
        const { key, ...descriptor } = restored;
        const writable = "value" in descriptor && { writable: true };
        Object.defineProperty(holder, key as PropertyKey, { ...descriptor, ...writable, configurable: true });
      };
      for (const [name, packed] of entries) {
        await this.deliver(packed, (value) => {
          restored[name] = value;
          if (Object.keys(restored).length === entries.length) define();
        });
      }
    }
  }

  private async makeCode(part: CodePart, put: Put): Promise<void> {
    const known = this.tokens.functionOf(part.token);
    if (known) return put(known);
    const top = this.scopeOf(part.top);
    const scope = part.captured.size > 0 ? scopeWith([...part.captured.keys()], top) : top;
    const evaluate = () =>
      scope(
        `${"\n".repeat(part.line)}(${part.source}\n)\n//# sourceURL=${escapeName(part.top.file)}`,
      ) as () => unknown;
    const fillVariables = async () => {
      for (const [name, packed] of part.captured) await this.deliver(packed, setterIn(scope, name));
      for (const name of part.shared) await this.fillShared(part, name, top);
    };
    // A class may extend another, and a declaration runs, so they need their variables first.
    if (part[PART] !== "function") await fillVariables();
    if (part[PART] === "declaration") return put(await evaluate()());
    const fn = evaluate();
    if (fn.name !== part.name && part.name) Object.defineProperty(fn, "name", { value: part.name });
    if (part.token) this.tokens.add(fn, part.token);
    put(fn);
    if (part[PART] === "function") await fillVariables();
    await this.addFields(fn, part.fields);
  }

  private async fillShared({ top, source }: CodePart, name: string, scope: Evaluate): Promise<void> {
    if (name !== SCOPE) return this.deliver(top.variables.get(name), setterIn(scope, name));
    const outside = scope(SCOPE) as object;
    for (const [member, slot] of Object.entries(top.variables.get(SCOPE) as Record<string, Slot>)) {
      if (!source.includes(member)) continue;
      publish(outside, member, { get: () => slot.value, set: (value) => (slot.value = value) });
      await this.deliver(slot, () => {});
    }
  }

  private scopeOf(top: TopLevel): Evaluate {
    let scope = this.tops.get(top);
    if (scope) return scope;
    scope = scopeWith([...new Set([...top.variables.keys(), SCOPE, RUNTIME])], runInThisContext);
    this.tops.set(top, scope);
    const outside: object = Object.create(
      withGlobalFallback({ find: () => undefined, candidates: () => [] }),
    );
    setterIn(scope, SCOPE)(outside);
    if (top.importer === undefined) return scope;
    const importer = defaultLoader.importerAt(top.importer);
    setterIn(
      scope,
      RUNTIME,
    )({
      modifiers,
      meta: importer.meta,
      import: (specifier: unknown) =>
        defaultLoader.refresh().then(() => importDynamically(importer, specifier)),
      orUndefined: (name: string): unknown => (name in outside ? Reflect.get(outside, name) : undefined),
    });
    return scope;
  }
}
