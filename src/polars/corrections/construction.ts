import { types } from "node:util";
import type { DataFrame, DataType, Expr, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { addon, bindingModule, frameOf, invoke, pl, wrapExpr, type Callable } from "../binding.js";
import { dataTypes } from "../dtypes.js";
import { columnsOfRows, kindOfValue, seriesFrom } from "../from-values.js";
import { isDataFrame, isSeries } from "../kinds.js";
import { applied, fromJson } from "../plans.js";
import { literalFor } from "./operands.js";
import { named, type Correction } from "./correction.js";
import { adopt } from "./proxies.js";

type Row = Record<string, unknown>;
type Schema = Record<string, DataType>;

interface FrameOptions {
  readonly columns?: string[];
  readonly orient?: "row" | "col";
  readonly schema?: Schema;
  readonly schemaOverrides?: Schema;
}

/** The binding types a column by its first value, turns misfits into null, and drops the sign of a bigint. */
export const seriesFromValues: Correction = {
  functions: {
    Series(_, base, ...args: unknown[]) {
      const [name, values = [], given] = typeof args[0] === "string" ? args : ["", ...args];
      const dtype =
        given instanceof dataTypes()
          ? given
          : typeof given === "function"
            ? (given() as DataType)
            : undefined;
      if (isSeries(values) || (types.isTypedArray(values) && !Buffer.isBuffer(values))) {
        const series = isSeries(values)
          ? values.alias(name as string)
          : (adopt(base(name, values)) as Series);
        return !dtype || dtype.equals(series.dtype)
          ? series
          : seriesFrom(series.name, series.toArray(), dtype);
      }
      if (typeof values !== "object" || !(Symbol.iterator in values! || "length" in values!))
        throw new CellflowError("A Series is made from an array. Write pl.Series(name, [value]).");
      return seriesFrom(name as string, Array.from(values as unknown[]), dtype);
    },
    repeat: (_, __, value: unknown, count: number, name: string = "") =>
      seriesFrom(name, [value]).gather(new Array<number>(count).fill(0)),
  },
  install() {
    const make = pl().Series as unknown as Callable;
    const { deserialize } = pl().Series;
    Object.assign(make, {
      from: (...args: unknown[]) => make(...args),
      of: (...values: unknown[]) =>
        make(values.length === 1 && Array.isArray(values[0]) ? values[0] : values),
      deserialize: (...args: Parameters<typeof deserialize>) => adopt(deserialize(...args)),
    });
  },
};

/** The binding takes the columns and their types from the first hundred records. */
export const frameFromValues: Correction = {
  functions: {
    DataFrame(_, base, data: unknown, options: FrameOptions = {}) {
      if (isDataFrame(data)) return data.clone();
      if (Array.isArray(data)) return fromArray(data, options) ?? base(data, options);
      if (!data || Object.keys(data).length === 0) return base(data, options);
      return base(asColumns(data as Row, options.schema), options);
    },
    readRecords: (_, __, records: Row[], options: FrameOptions = {}) => fromRecords(records, options),
  },
};

function fromArray(data: unknown[], options: FrameOptions): DataFrame | undefined {
  const first = data.find((each) => each != null);
  if (data.length === 0 || isSeries(first)) return undefined;
  const kind = kindOfValue(first);
  if (kind !== "object" && kind !== "array")
    return renamed(frameOf([seriesFrom("column_0", data)]), options.columns);
  const odd = data.findIndex((each) => (kindOfValue(each) ?? "object") !== kind);
  if (odd >= 0) throw new CellflowError(`Row ${odd} is not an ${kind}, as the first is. Convert it first.`);
  if (kind === "object") return renamed(fromRecords(data as Row[], options), options.columns);

  const names = options.columns ?? (options.schema && Object.keys(options.schema));
  const isByRow = options.orient ? options.orient === "row" : names && names.length !== data.length;
  const rows = data as unknown[][];
  const width = rows.reduce((widest, row) => Math.max(widest, row.length), 0);
  const columns = isByRow ? Array.from({ length: width }, (_, at) => rows.map((row) => row[at])) : rows;
  const series = columns.map((values, at) => {
    const name = names?.[at] ?? (isByRow ? String(at) : `column_${at}`);
    return pl().Series(name, values, typeGiven(options, name));
  });
  return renamed(frameOf(series), names);
}

function typeGiven({ schema, schemaOverrides }: FrameOptions, name: string): DataType | undefined {
  const types = schema ?? schemaOverrides ?? {};
  return Object.hasOwn(types, name) ? types[name] : undefined;
}

function fromRecords(records: readonly Row[], options: FrameOptions): DataFrame {
  const wanted = options.schema && Object.keys(options.schema);
  const columns = columnsOfRows(records, wanted);
  const series = (wanted ?? [...columns.keys()]).map((name) => {
    const values = columns.get(name)!;
    const isBlank = values.every((value) => value == null);
    return seriesFrom(name, values, typeGiven(options, name) ?? (isBlank ? pl().Null : undefined));
  });
  return frameOf(series);
}

function renamed(frame: DataFrame, names: string[] | undefined): DataFrame {
  if (names) frame.columns = names;
  return frame;
}

/** Repeats single values, and orders the columns as the schema does, since the binding matches them by place. */
function asColumns(data: Row, schema: Schema = {}): Row {
  const isColumn = (value: unknown) => kindOfValue(value) === "array";
  const height = (Object.values(data).find(isColumn) as unknown[] | undefined)?.length ?? 1;
  const own = Object.keys(data);
  const isByName =
    own.length === Object.keys(schema).length && own.every((name) => Object.hasOwn(schema, name));
  const column = (value: unknown) => (isColumn(value) ? value : new Array<unknown>(height).fill(value));
  return Object.fromEntries((isByName ? Object.keys(schema) : own).map((name) => [name, column(data[name])]));
}

/** The binding drops the sign of a bigint, takes a Buffer for nothing, and builds lists by their first value. */
export const literals: Correction = {
  functions: { lit: (_, base, value: unknown) => literalOf(value) ?? base(value) },
  install() {
    const module = bindingModule("lazy/expr/index");
    const base = module.exprToLitOrExpr as Callable;
    module.exprToLitOrExpr = (value: unknown, ...rest: unknown[]) =>
      Array.isArray(value) ? pl().lit(value) : (literalOf(value) ?? base(value, ...rest));
  },
};

function literalOf(value: unknown): Expr | undefined {
  if (Buffer.isBuffer(value)) return fromJson(`{"Literal":{"Scalar":{"Binary":[${value.join()}]}}}`);
  if (types.isDate(value) && Number.isNaN(value.getTime()))
    throw new CellflowError("This Date is invalid. Use null for a missing one.");
  if (typeof value !== "bigint") return undefined;
  const { variant } = seriesFrom("", [value]).dtype as DataType;
  return variant === "UInt64"
    ? wrapExpr(invoke(addon(), "lit", value))
    : fromJson(`{"Literal":{"Scalar":{"Int64":${value}}}}`);
}

/** The binding does not check that a value suits the column that it is written to. */
export const writingValues: Correction = {
  expr: {
    extendConstant(self, _, ...args) {
      const { value, n } = named<{ value: unknown; n: number }>(["value", "n"], args);
      return applied({ Append: { upcast: true } }, self, applied("Repeat", literalFor(value), literalFor(n)));
    },
  },
  series: {
    scatter(self, _, indices: number[] | Series, value: unknown) {
      const places = Array.from(
        indices as ArrayLike<number>,
        (index) => Number(index) + (index < 0 ? self.length : 0),
      );
      const given = Array.isArray(value) || isSeries(value) ? Array.from(value as unknown[]) : [value];
      const values = given.length === 1 ? places.map(() => given[0]) : given;
      if (values.length !== places.length)
        throw new CellflowError(
          `There are ${places.length} indices and ${values.length} values. Use one value, or one for each.`,
        );
      const natives = [seriesFrom("", places, pl().UInt32), seriesFrom(self.name, values, self.dtype)];
      invoke(self.inner(), "scatter", ...natives.map((each): unknown => each.inner()));
    },
    set(self, _, mask: Series | boolean[], value: unknown) {
      const copy = self.clone();
      copy.scatter(
        pl()
          .Series("mask", mask as boolean[])
          .argTrue(),
        [value],
      );
      return copy;
    },
    extendConstant(self, _, ...args) {
      const { value, n: count = 0 } = named<{ value: unknown; n: number }>(["value", "n"], args);
      return self.concat(seriesFrom(self.name, new Array<unknown>(count).fill(value), self.dtype));
    },
  },
};
