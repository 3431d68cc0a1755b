// Columns from JavaScript values. Every value is looked at, and one that does not fit is an error.
import { inspect, types } from "node:util";
import type { DataType, Series } from "nodejs-polars";
import { CellflowError } from "../base/errors.js";
import { addon, frameOf, invoke, pl, wrapSeries } from "./binding.js";
import { isInteger } from "./dtypes.js";
import { isSeries } from "./kinds.js";
import { applied, evaluate } from "./plans.js";

type Values = readonly unknown[];
type Row = Readonly<Record<string, unknown>>;

export function kindOfValue(value: unknown): string | undefined {
  if (value === null || value === undefined) return undefined;
  if (typeof value !== "object") return typeof value;
  if (types.isDate(value)) return "date";
  if (Buffer.isBuffer(value)) return "binary";
  if (Array.isArray(value) || types.isTypedArray(value) || isSeries(value)) return "array";
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  return tag === "Object" ? "object" : tag;
}

const native = (constructor: string, name: string, values: Values, ...rest: unknown[]) =>
  wrapSeries(invoke(addon().JsSeries, constructor, name, values, ...rest));

const textSeries = (name: string, values: Values) =>
  native(
    "newOptStr",
    name,
    values.map((value) => (value == null ? null : String(value))),
  );

function misfit(name: string, values: Values, index: number, problem: string): CellflowError {
  const value = inspect(values[index], { depth: 0, maxStringLength: 40 });
  return new CellflowError(`${name ? `"${name}"` : "The Series"} has ${value} at index ${index}, ${problem}`);
}

/** The one kind that all values have. Numbers may go with bigints. */
function commonKind(name: string, values: Values): string | undefined {
  let common: string | undefined;
  for (let index = 0; index < values.length; index++) {
    const kind = kindOfValue(values[index]);
    if (kind === undefined || kind === common) continue;
    if (common === undefined) common = kind;
    else if ([common, kind].every((each) => ["number", "bigint", "integer"].includes(each)))
      common = "integer";
    else {
      const advice = "Convert them to one, for example with .map(String), or use read.records(rows).";
      throw misfit(name, values, index, `after ${common} values, and a column has one type. ${advice}`);
    }
  }
  return common;
}

function inferredType(kind: string | undefined, values: Values): DataType | undefined {
  if (kind === undefined || kind === "number") return pl().Float64;
  if (kind === "string") return pl().String;
  if (kind === "boolean") return pl().Bool;
  if (kind === "date") return pl().Datetime("ms");
  if (kind === "bigint" && !values.some((value) => (value as bigint) < 0n)) return pl().UInt64;
  return kind === "bigint" || kind === "integer" ? pl().Int64 : undefined;
}

export function seriesFrom(name: string, values: Values, given?: DataType): Series {
  const kind = commonKind(name, values);
  const dtype = given ?? inferredType(kind, values);
  const variant: string | undefined = dtype?.variant;
  if (variant ? variant.endsWith("List") && (kind ?? "array") === "array" : kind === "array")
    return listSeries(name, values, dtype);
  if (variant ? variant === "Struct" && (kind ?? "object") === "object" : kind === "object")
    return structSeries(name, values as (Row | null)[], dtype);
  if (variant ? variant === "Binary" && (kind ?? "binary") === "binary" : kind === "binary") {
    const hex = values.map((bytes) => (bytes as Buffer | null)?.toString("hex"));
    return evaluate([textSeries(name, hex)], (text) => applied({ StringExpr: { HexDecode: true } }, text));
  }
  const series = dtype && flatSeries(name, values, kind, dtype);
  if (series) return series;
  const index = values.findIndex((value) => value != null);
  throw misfit(
    name,
    values,
    index,
    `which ${dtype ? `is no ${variant}` : "no column can hold"}. Convert it first.`,
  );
}

function flatSeries(
  name: string,
  values: Values,
  kind: string | undefined,
  dtype: DataType,
): Series | undefined {
  const { variant } = dtype;
  const require = (fits: (value: never, index: number) => boolean) => {
    const index = values.findIndex((value, at) => value != null && !fits(value as never, at));
    if (index >= 0)
      throw misfit(name, values, index, `which ${variant} cannot hold. Use another type, or convert it.`);
  };
  /** A cast gives null for what does not fit. */
  const castOf = (series: Series, type = dtype) => {
    const cast = series.cast(type, false);
    const nulls = cast.nullCount() > series.nullCount() ? cast.isNull().toArray() : undefined;
    if (nulls) require((_, index) => !nulls[index]);
    return cast;
  };
  const integers = (type: DataType) => {
    require((value: number | bigint) => typeof value === "bigint" || Number.isInteger(value));
    if (kind === "number") return castOf(native("newOptF64", name, values), type);
    const digits = values.map((value) => (value == null ? null : BigInt(value as number)));
    return castOf(textSeries(name, digits), type);
  };
  if ((variant === "String" || variant === "Utf8") && /^(number|bigint|integer|boolean)$/.test(kind ?? ""))
    return textSeries(name, values);
  switch (kind) {
    case undefined:
      if (variant === "Null") {
        const frame = frameOf([native("newOptI64", "null", values)]);
        return frame.withColumns(pl().lit(null).alias("null")).toSeries(0).alias(name);
      }
      return native(variant === "Categorical" ? "newOptStr" : "newOptI64", name, values).cast(dtype);
    case "boolean":
      if (variant === "Bool") return native("newOptBool", name, values);
      return isInteger(dtype) || variant.startsWith("Float")
        ? native("newOptBool", name, values).cast(dtype)
        : undefined;
    case "date": {
      if (variant !== "Date" && variant !== "Datetime") return undefined;
      require((date: Date) => !Number.isNaN(date.getTime()));
      const times = values.map((date) => (date as Date | null)?.getTime());
      return castOf(native("newOptI64", name, times).cast(pl().Datetime("ms")));
    }
    case "string":
      if (variant === "String" || variant === "Utf8") return native("newOptStr", name, values);
      if (variant === "Time") {
        require((text: string) => TIME.test(text));
        return seriesFrom(
          name,
          values.map((text) => text && nanosecondsOf(text as string)),
          dtype,
        );
      }
      if (variant === "Decimal") require((text: string) => decimalsOf(text) <= scaleOf(dtype));
      return /^(Categorical|Date|Decimal)$/.test(variant)
        ? castOf(native("newOptStr", name, values))
        : undefined;
    case "number":
    case "bigint":
    case "integer":
      if (isInteger(dtype)) return integers(dtype);
      if (/^(Date|Datetime|Duration|Time)$/.test(variant)) return castOf(integers(pl().Int64));
      if (variant === "Decimal") {
        require((value: number) => decimalsOf(String(value)) <= scaleOf(dtype));
        return castOf(textSeries(name, values));
      }
      if (!variant.startsWith("Float")) return undefined;
      if (kind === "number") {
        const floats = native("newOptF64", name, values);
        return variant === "Float64" ? floats : floats.cast(dtype);
      }
      require((value: number | bigint) => typeof value === "number" || BigInt(Number(value)) === value);
      return seriesFrom(
        name,
        values.map((value) => (value == null ? null : Number(value))),
        dtype,
      );
    default:
      return undefined;
  }
}

const TIME = /^(\d\d):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/;

function nanosecondsOf(time: string): number {
  const [, hours, minutes, seconds = 0, fraction = ""] = TIME.exec(time)!;
  return (
    ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1e9 + Number(fraction.padEnd(9, "0"))
  );
}

const partsOf = (dtype: DataType | undefined) => (dtype as { inner?: unknown[] } | undefined)?.inner ?? [];
const scaleOf = (dtype: DataType) => (dtype as { scale?: number | null }).scale ?? 0;

function decimalsOf(text: string): number {
  const [, fraction = "", exponent = "0"] = /(?:\.(\d*?)0*)?(?:e([-+]?\d+))?$/i.exec(text) ?? [];
  return fraction.length - Number(exponent);
}

/** The values at these positions, and null where the position is. */
const pick = (series: Series, positions: Values) =>
  wrapSeries(invoke(series.inner(), "takeWithSeries", native("newOptU32", "", positions).inner()));

/** Builds one flat Series of all the items, so that they share a type, and cuts it into the lists. */
function listSeries(name: string, values: Values, dtype: DataType | undefined): Series {
  const lists = values.map((list) => (list == null ? null : Array.from(list as ArrayLike<unknown>)));
  const first = values.find((list) => list != null);
  const isTyped =
    types.isTypedArray(first) && values.every((list) => !list || list.constructor === first.constructor);
  const itemType = (partsOf(dtype)[0] ?? (isTyped ? pl().Series(first).dtype : undefined)) as
    DataType | undefined;
  const flat = lists.flatMap((list) => list ?? []);
  const items = seriesFrom(`${name}[]`, flat, itemType).alias("items");
  const owners = lists.flatMap((list, row) => list?.map(() => row) ?? []);
  const grouped = frameOf([items, native("newOptU32", "row", owners)])
    .lazy()
    .groupBy("row", true)
    .agg(pl().col("items"))
    .collectSync()
    .getColumn("items");
  let next = 0;
  const positions = lists.map((list) => list && (list.length > 0 ? next++ : grouped.length));
  const series = pick(grouped.concat(evaluate([items.head(0)], (none) => none.implode())), positions).alias(
    name,
  );
  return dtype?.variant === "FixedSizeList" ? series.cast(dtype, true) : series;
}

function structSeries(name: string, records: readonly (Row | null)[], dtype: DataType | undefined): Series {
  const given = partsOf(dtype) as { name: string; dtype: DataType }[];
  const typeOf = (key: string) => given.find((field) => field.name === key)?.dtype;
  const columns = columnsOfRows(
    records,
    given.map((field) => field.name),
  );
  if (columns.size === 0) {
    const empty = wrapSeries(invoke(invoke(addon(), "fromRows", [{ struct: {} }]), "column", "struct"));
    return pick(
      empty.alias(name),
      records.map((record) => (record ? 0 : null)),
    );
  }
  const fields = [...columns].map(([key, own]) => seriesFrom(`${name}.${key}`, own, typeOf(key)).alias(key));
  const positions = records.map((record, row) => (record ? row : null));
  return pick(frameOf(fields).toStruct(name), positions);
}

/** The values of each key that any record has, in order of first appearance after `keys`. */
export function columnsOfRows(
  records: readonly (Row | null | undefined)[],
  keys: readonly string[] = [],
): Map<string, unknown[]> {
  const blank = () => new Array<unknown>(records.length).fill(null);
  const columns = new Map(keys.map((key) => [key, blank()]));
  records.forEach((record, row) => {
    for (const key of Object.keys(record ?? {})) {
      let column = columns.get(key);
      if (!column) columns.set(key, (column = blank()));
      column[row] = record![key];
    }
  });
  return columns;
}
