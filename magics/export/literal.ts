// A value as the code that makes it.
import type { DataFrame, Series } from "nodejs-polars";
import { digest } from "../../src/values/digest.js";
import { shapeOf } from "../../src/values/shape.js";
import { polars } from "../../src/polars/load.js";
import { joined, keyText, type Code, type Mention } from "./code.js";

const MOST_VALUES = 10_000;

/** Its message ends the sentence "it cannot be written out: …". */
export class NoLiteral extends Error {}

export interface Vocabulary {
  readonly pl: () => Mention;
  /** Code for a frame, a function or an instance that the notebook has a name for. */
  readonly refer?: (value: object) => Code | undefined;
}

export function literalOf(root: unknown, { pl, refer }: Vocabulary): Code {
  const open = new Set<object>();
  let room = MOST_VALUES;
  const take = (count: number) => {
    if ((room -= count) < 0)
      throw new NoLiteral(`it holds more than ${MOST_VALUES.toLocaleString("en")} values`);
  };
  const list = (items: Iterable<unknown>): Code => ["[", ...joined(Array.from(items, write)), "]"];

  function column(series: Series): Code {
    take(series.length);
    const type = series.dtype.variant;
    const isExact = () => {
      const copy = polars().Series(series.name, series.toArray(), series.dtype);
      return digest(copy)?.hash === digest(series)?.hash;
    };
    if (!/^(Float|U?Int|String|Utf8|Bool)/.test(type) || !isExact())
      throw new NoLiteral(`its column "${series.name}" holds ${type} values`);
    room += series.length;
    return [
      pl(),
      `.Series(${JSON.stringify(series.name)}, `,
      ...list(series.toArray()),
      ", ",
      pl(),
      `.${type})`,
    ];
  }

  function compound(value: object): Code {
    const shape = typeof value === "function" ? "function" : shapeOf(value);
    const named = shape === "array" || shape === "record" ? undefined : refer?.(value);
    if (named) return named;
    switch (shape) {
      case "array":
        if (Object.keys(value).length > (value as unknown[]).length) break;
        return list(value as unknown[]);
      case "record": {
        const isPlain = (key: string | symbol) =>
          typeof key === "string" && "value" in Object.getOwnPropertyDescriptor(value, key)!;
        if (!Reflect.ownKeys(value).every(isPlain)) throw new NoLiteral("it holds a getter or a symbol");
        const entries = Object.entries(value).map(([key, each]) => [`${keyText(key)}: `, ...write(each)]);
        return ["{ ", ...joined(entries), " }"];
      }
      case "map":
      case "set":
      case "bytes":
        if (Buffer.isBuffer(value)) return [`Buffer.from(`, ...list(value), ")"];
        return [`new ${value.constructor.name}(`, ...list(value as Iterable<unknown>), ")"];
      case "date":
        return [`new Date(${JSON.stringify((value as Date).toJSON() ?? "invalid")})`];
      case "regexp":
        return [String(value)];
      case "series":
        return column(value as Series);
      case "frame":
        return [pl(), ".DataFrame([", ...joined((value as DataFrame).getColumns().map(column)), "])"];
    }
    throw new NoLiteral(
      `it holds ${shape === "function" ? "a function" : `an object of the class ${value.constructor?.name}`}`,
    );
  }

  function write(value: unknown): Code {
    take(1);
    if (typeof value === "symbol") throw new NoLiteral("it holds a symbol");
    if (typeof value === "string") return [JSON.stringify(value)];
    if (typeof value === "bigint") return [`${value}n`];
    if (Object(value) !== value) return [Object.is(value, -0) ? "-0" : String(value)];
    if (open.has(value as object)) throw new NoLiteral("it holds itself");
    open.add(value as object);
    const code = compound(value as object);
    open.delete(value as object);
    return code;
  }

  return write(root);
}

/** The type that one would declare for a value, if it is a simple one. */
export function typeOfValue(value: unknown, depth = 0): string | undefined {
  if (["string", "number", "boolean", "bigint"].includes(typeof value)) return typeof value;
  if (typeof value !== "object" || value === null || depth > 2) return undefined;
  const shape = shapeOf(value);
  if (shape === "array") {
    const [type, ...others] = new Set((value as unknown[]).map((item) => typeOfValue(item, depth + 1)));
    return type && others.length === 0 ? `${type}[]` : undefined;
  }
  if (shape !== "record")
    return ({ series: "pl.Series", frame: "pl.DataFrame", date: "Date" } as Record<string, string>)[shape];
  const fields = Object.entries(value).map(([key, each]) => [keyText(key), typeOfValue(each, depth + 1)]);
  const isSimple = fields.length > 0 && fields.length <= 8 && fields.every(([, type]) => type);
  return isSimple ? `{ ${fields.map((field) => field.join(": ")).join("; ")} }` : undefined;
}
