// The true type of a column. The binding's own answer loses a duration's unit, and panics on binary.
import type { DataType, Series } from "nodejs-polars";
import { bindingModule, invoke, pl, frameOf } from "./binding.js";

type Planned = string | Record<string, unknown>;

const UNITS: Record<string, "ms" | "us" | "ns"> = {
  Milliseconds: "ms",
  Microseconds: "us",
  Nanoseconds: "ns",
};
const PLAIN = /' \[([iuf](8|16|32|64)|str|bool|date)\]\n\[\n\]$/;
const known = new WeakMap<object, DataType>();

export const dataTypes = (): typeof DataType =>
  bindingModule("datatypes/datatype").DataType as typeof DataType;

export const isInteger = ({ variant }: DataType): boolean => /^U?Int\d/.test(variant);
export const isNumber = (dtype: DataType): boolean =>
  isInteger(dtype) || /^(Float|Decimal)/.test(dtype.variant);

export function dtypeOf(series: Series): DataType {
  const native = series.inner() as { dtype: string };
  let dtype = known.get(native);
  if (!dtype) {
    // Printing an empty column is many times quicker than serializing it.
    const isPlain = PLAIN.test(invoke<string>(invoke(native, "head", 0), "toString"));
    known.set(native, (dtype = isPlain ? fromPlanned(native.dtype) : fromPlanned(plannedType(series))));
  }
  return dtype;
}

function plannedType(series: Series): Planned {
  const json = frameOf([series.head(0).alias("column")])
    .lazy()
    .serialize("json");
  const plan = JSON.parse(json.toString()) as { DataFrameScan: { schema: { fields: { column: Planned } } } };
  return plan.DataFrameScan.schema.fields.column;
}

function fromPlanned(planned: Planned): DataType {
  const [variant, detail] = typeof planned === "string" ? [planned] : Object.entries(planned)[0]!;
  const [first, second] = (Array.isArray(detail) ? detail : [detail]) as unknown[];
  switch (variant) {
    case "Boolean":
      return pl().Bool;
    case "Enum":
      return pl().Categorical;
    case "Datetime":
      return pl().Datetime(UNITS[first as string], (second as { inner: string } | null)?.inner ?? "");
    case "Duration":
      return pl().Duration(UNITS[first as string]!);
    case "Decimal":
      return pl().Decimal(first as number, second as number);
    case "List":
      return pl().List(fromPlanned(first as Planned));
    case "Array":
      return pl().FixedSizeList(fromPlanned(first as Planned), second as number);
    case "Struct": {
      const fields = detail as { name: string; dtype: Planned }[];
      return pl().Struct(fields.map(({ name, dtype }) => pl().Field.from(name, fromPlanned(dtype))));
    }
    default:
      return (pl() as unknown as Record<string, DataType | undefined>)[variant] ?? unnamedType(variant);
  }
}

/** A type that the binding has no class for, such as Binary. */
const unnamedType = (variant: string): DataType =>
  Object.assign(Object.create(dataTypes().prototype) as DataType, { identity: "DataType", variant });
