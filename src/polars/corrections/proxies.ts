// Frames and Series as users hold them: the binding's object, seen through the corrections.
import { inspect } from "node:util";
import type { DataFrame, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { invoke, wrapSeries, type Callable, type Module } from "../binding.js";
import { dtypeOf } from "../dtypes.js";
import { isSeries } from "../kinds.js";
import { seriesNamespace } from "./series-namespaces.js";

/** The corrected method of this name, if there is one. */
export type Corrected = (name: string | symbol, self: object, base: Callable | undefined) => Callable | false;

export type Factory = (native: unknown) => Module;

const NAMESPACES = new Map<unknown, "str" | "dt" | "lst">([
  ["str", "str"],
  ["dt", "dt"],
  ["date", "dt"],
  ["lst", "lst"],
  ["list", "lst"],
]);

const isIndex = (name: string | symbol): boolean => typeof name === "string" && /^-?\d+$/.test(name);
const corrected = new WeakSet<object>();

/** The binding makes the Series that its Series methods return without its exported factory. */
export const adopt = (value: unknown): unknown =>
  isSeries(value) && !corrected.has(value) ? wrapSeries(value.inner() as object) : value;

/** The binding builds a hundred closures for each Series, which takes longer than most operations. So that waits. */
export function seriesMaker(make: Factory, correct: Corrected): Factory {
  const members = Object.getOwnPropertyDescriptors(make(undefined)) as Record<
    string | symbol,
    PropertyDescriptor
  >;
  return (native) => {
    let made: Module | undefined;
    return seriesProxy(
      native as NativeSeries,
      members,
      () => (made ??= make(native)),
      correct,
    ) as unknown as Module;
  };
}

interface NativeSeries {
  readonly name: string;
  len(): number;
}

/** The methods that the corrections use most, without the binding's object. */
const DIRECT: Record<string, (native: NativeSeries, ...args: unknown[]) => unknown> = {
  cast: (native, dtype, strict = false) => wrapSeries(invoke(native, "cast", dtype, strict)),
  clone: (native) => wrapSeries(invoke(native, "clone")),
  head: (native, length = 5) => wrapSeries(invoke(native, "head", length)),
  nullCount: (native) => invoke(native, "nullCount"),
  alias(native, name) {
    const copy = invoke(native, "clone");
    invoke(copy, "rename", name);
    return wrapSeries(copy);
  },
};

function seriesProxy(
  native: NativeSeries,
  members: Record<string | symbol, PropertyDescriptor>,
  made: () => Module,
  correct: Corrected,
): Series {
  const shown = {
    _s: native,
    inner: () => native,
    [Symbol.toStringTag]: () => "Series",
    [inspect.custom]: () => String(native),
  };
  const series = new Proxy(shown, {
    get(_, name): unknown {
      if (Object.hasOwn(shown, name)) return Reflect.get(shown, name);
      if (isIndex(name)) return series.get(Number(name));
      if (name === "name") return native.name;
      if (name === "length") return native.len();
      if (name === "dtype") return dtypeOf(series);
      if (NAMESPACES.has(name)) return seriesNamespace(series, NAMESPACES.get(name)!);
      if (!Object.hasOwn(members, name)) return correct(name, series, undefined) || Reflect.get(shown, name);
      if (members[name]!.get) return Reflect.get(made(), name);
      const base = (...args: unknown[]) =>
        Object.hasOwn(DIRECT, name)
          ? DIRECT[name as string]!(native, ...args)
          : adopt((Reflect.get(made(), name) as Callable).apply(series, args));
      return correct(name, series, base) || base;
    },
    has: (_, name) => name in shown || name in members,
    set(_, name, value) {
      if (!isIndex(name))
        throw new CellflowError(
          `A Series has no "${String(name)}" to assign to. To rename one, use alias(name).`,
        );
      series.scatter([Number(name)], value);
      return true;
    },
  }) as unknown as Series;
  corrected.add(series);
  return series;
}

/** A column is a property, unless the binding has a property of that name. */
export function frameProxy(made: Module, correct: Corrected): DataFrame {
  const native = madeNative(made);
  const isColumn = (name: string | symbol): name is string => native.columns.includes(name as string);
  const shown = { [inspect.custom]: () => frame.toString() };
  const frame = new Proxy(shown, {
    get(_, name): unknown {
      if (name === "columns") return native.columns;
      if (name === "dtypes") return frame.getColumns().map(dtypeOf);
      if (name === "schema")
        return Object.fromEntries(frame.getColumns().map((each) => [each.name, each.dtype]));
      const isNumeric = typeof name === "string" && !Number.isNaN(Number(name));
      const member: unknown = isNumeric ? undefined : Reflect.get(made, name, frame);
      if (member === undefined && isColumn(name)) return frame.getColumn(name);
      if (isIndex(name)) return frame.row(Number(name));
      const base = typeof member === "function" ? (member as Callable).bind(frame) : undefined;
      return correct(name, frame, base) || member;
    },
    set(_, name, value) {
      if (name === "columns") native.columns = value as string[];
      else if (isColumn(name) && isSeries(value))
        frame.replaceAtIdx(native.columns.indexOf(name), value.alias(name));
      else {
        const call = `frame.withColumns({ ${JSON.stringify(String(name))}: value })`;
        throw new CellflowError(
          `Assigning to a frame does not add a column. Use ${call}, which returns a new frame.`,
        );
      }
      return true;
    },
    has: (_, name) => (typeof name === "symbol" ? Reflect.get(made, name) !== undefined : isColumn(name)),
    ownKeys: () => native.columns,
    getOwnPropertyDescriptor: (_, name) =>
      isColumn(name) ? { configurable: true, enumerable: true, value: frame.getColumn(name) } : undefined,
  }) as unknown as DataFrame;
  return frame;
}

/** The binding's frame lets the names in its `columns` hide its members, so it is told that it has none. */
function madeNative(made: Module): { columns: string[] } {
  Object.defineProperty(made, "columns", { value: [] });
  return made._df as { columns: string[] };
}
