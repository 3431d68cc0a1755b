import { inspect } from "node:util";
import type { Evaluator } from "../../magics/index.js";
import type { MimeBundle } from "../../src/render/bundle.js";

export interface Completion {
  readonly text: string;
  /** What the front end draws an icon for, such as `function`, `property` or `magic`. */
  readonly kind?: string;
  readonly signature?: string;
}

/** Candidates for the text from `start` to `end`. */
export interface Completions {
  readonly start: number;
  readonly end: number;
  readonly matches: readonly Completion[];
}

/** Helps with code that is being written. Offsets count UTF-16 units, as JavaScript's strings do. */
export interface Assistant {
  complete(code: string, offset: number): Completions | Promise<Completions>;
  inspect(code: string, offset: number): MimeBundle | undefined | Promise<MimeBundle | undefined>;
}

const NAME = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
const LONGEST_PATH = 200;

/** The dotted names that end at `offset`. The last may be partial, or empty. */
function pathBefore(code: string, offset: number): string[] {
  const before = code.slice(Math.max(0, offset - LONGEST_PATH), offset);
  return /[\p{ID_Continue}$.]*$/u.exec(before)![0].split(".");
}

function propertiesOf(value: unknown): string[] {
  const names: string[] = [];
  for (let owner = value; owner !== undefined && owner !== null; owner = Object.getPrototypeOf(owner)) {
    const isList = typeof owner === "string" || Array.isArray(owner) || ArrayBuffer.isView(owner);
    names.push(...(isList && owner === value ? ["length"] : Object.getOwnPropertyNames(owner)));
  }
  return names;
}

/** Completes and describes from the values that the notebook holds. It calls none of the user's functions. */
export function valueAssistant(evaluator: Evaluator): Assistant {
  const valueAt = ([first = "", ...rest]: string[]): unknown => {
    let value: unknown = evaluator.peek(first) ?? Reflect.get(globalThis, first);
    for (const name of rest) value = dataProperty(value, name);
    return value;
  };
  return {
    complete(code, offset) {
      const path = pathBefore(code, offset);
      const prefix = path.pop()!;
      const names =
        path.length > 0
          ? propertiesOf(valueAt(path))
          : [...evaluator.variableNames(), ...propertiesOf(globalThis)];
      const fitting = [...new Set(names)].filter((name) => name.startsWith(prefix) && NAME.test(name));
      return {
        start: offset - prefix.length,
        end: offset,
        matches: fitting.sort().map((text) => ({ text })),
      };
    },
    inspect(code, offset) {
      const end = offset + /^[\p{ID_Continue}$]*/u.exec(code.slice(offset))![0].length;
      const path = pathBefore(code, code[end - 1] === "(" ? end - 1 : end);
      const value = valueAt(path);
      return value === undefined ? undefined : { "text/plain": `${path.join(".")}: ${inspect(value)}` };
    },
  };
}

function dataProperty(value: unknown, name: string): unknown {
  for (let owner = value; owner !== undefined && owner !== null; owner = Object.getPrototypeOf(owner)) {
    const property = Object.getOwnPropertyDescriptor(owner, name);
    if (property) return property.value;
  }
  return undefined;
}
