import type { DataType } from "nodejs-polars";
import { CellflowError, didYouMean } from "../../base/errors.js";
import { isDataFrame, isLazyFrame } from "../../polars/kinds.js";
import { columnNames } from "../../polars/native.js";
import { describe, unknownName } from "../../graph/protocol/arguments.js";
import { unsuitable } from "./columns.js";
import type { Check, Importance } from "./result.js";

/** A polars type for each column, or its name, or one of `number`, `string` and `boolean`. */
export type ColumnTypes = Readonly<Record<string, string | DataType>>;

const FAMILIES = new Map([
  ["number", /^(U?Int|Float|Decimal)/],
  ["string", /^(String|Utf8|Categorical)$/],
  ["boolean", /^Bool/],
]);

const TYPE_NAMES = [
  ...FAMILIES.keys(),
  ...[8, 16, 32, 64].flatMap((bits) => [`Int${bits}`, `UInt${bits}`]),
  ..."Float32 Float64 Decimal Bool String Utf8 Categorical Date Datetime Duration Time List FixedSizeList Struct Null".split(
    " ",
  ),
];

export function dataTypeName(type: unknown): string {
  if (typeof type === "function") return type.name;
  const name = typeof type === "string" ? type : String((type as Partial<DataType> | null)?.variant);
  return name === "Utf8" ? "String" : name;
}

export function hasDataType(actual: DataType, wanted: unknown): boolean {
  const [name, own] = [dataTypeName(wanted), dataTypeName(actual)];
  const family = FAMILIES.get(typeof wanted === "function" ? name.toLowerCase() : name);
  if (family) return family.test(own);
  const isDetailed = typeof wanted === "object" && /^(List|Struct|Datetime)$/.test(name);
  return name === own && (!isDetailed || actual.equals(wanted as DataType));
}

export function schemaCheck(
  columns: Readonly<Record<string, unknown>>,
  strict: boolean,
  importance: Importance,
): Check {
  for (const [column, type] of Object.entries(columns)) {
    if (TYPE_NAMES.includes(dataTypeName(type))) continue;
    if (typeof type === "string") throw unknownName("there is no type", type, TYPE_NAMES);
    throw new CellflowError(`"${column}" needs a polars type or its name, not ${describe(type)}.`);
  }
  return {
    name: "schema_validator",
    importance,
    madeFrom: [
      "schema",
      strict,
      JSON.stringify(Object.entries(columns).map(([column, type]) => [column, dataTypeName(type), type])),
    ],
    validate(value) {
      const frame = isLazyFrame(value) ? value.limit(0).collectSync() : value;
      if (!isDataFrame(frame)) throw unsuitable("a polars frame", value);
      const others = columnNames(frame).filter((column) => !Object.hasOwn(columns, column));
      const problems = Object.entries(columns).flatMap(([column, type]) => {
        if (!columnNames(frame).includes(column))
          return `The column "${column}" is missing.${didYouMean(column, others)}`;
        const { dtype } = frame.getColumn(column);
        if (hasDataType(dtype, type)) return [];
        const inWords = dataTypeName(dtype) === dataTypeName(type) ? JSON.stringify : dataTypeName;
        return `"${column}" is ${inWords(dtype)}, not ${inWords(type)}.`;
      });
      if (strict) problems.push(...others.map((column) => `The column "${column}" is not in the schema.`));
      return { passes: problems.length === 0, message: problems.join(" ") || "The frame fits its schema." };
    },
  };
}
