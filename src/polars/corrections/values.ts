import type { DataFrame, DataType, Series } from "nodejs-polars";
import { bindingModule, invoke } from "../binding.js";
import { evaluate } from "../plans.js";
import { exactly, recordsOf, rowsOf, valuesOf } from "../to-values.js";
import { forEach, type Correction } from "./correction.js";

const ITERATED_AT_ONCE = 4096;

function position(index: number, length: number): number {
  if (!Number.isInteger(index) || index < -length || index >= length)
    throw new RangeError(`There is no row ${index} among ${length}. Use a whole number below ${length}.`);
  return index < 0 ? index + length : index;
}

function valueAt(series: Series, index: number): unknown {
  const row = position(index, series.length);
  return exactly(
    () => invoke(series.inner(), "getIdx", row),
    () => valuesOf(series.slice(row, 1))[0],
  );
}

/** The binding's `get` fails on most types. It rounds large integers, and refuses decimals and binary. */
export const exactValues: Correction = {
  series: {
    toArray: valuesOf,
    getIndex: (self, _, index: number) => valueAt(self, index),
    get(self, _, index: number) {
      const value = valueAt(self, index);
      return typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value;
    },
    *[Symbol.iterator](self) {
      for (let start = 0; start < self.length; start += ITERATED_AT_ONCE)
        yield* valuesOf(self.slice(start, ITERATED_AT_ONCE));
    },
  },
  frame: {
    toRecords(self, base) {
      const careful = () => recordsOf(self.getColumns(), self.height);
      return self.columns.includes("__proto__") ? careful() : exactly(base, careful);
    },
    toObject: (self) => Object.fromEntries(self.getColumns().map((each) => [each.name, valuesOf(each)])),
    rows: (self, base) => exactly(base, () => rowsOf(self.getColumns(), self.height)),
    row(self: DataFrame, base, index: number) {
      const row = position(index, self.height);
      return exactly(
        () => base(row),
        () => rowsOf(self.slice(row, 1).getColumns(), 1)[0],
      );
    },
  },
};

/** The binding's aggregates of a Series are all forced into one number type: a date is a day count, text is null. */
export const aggregates: Correction = {
  series: {
    ...forEach<Series>("min max sum mean median product quantile", (name) => (self, base, ...args) => {
      if ((self.dtype as DataType).variant === "Float64" && name === "sum") return base(...args);
      return evaluate([self], (column) => invoke(column, name, ...args)).get(0) as unknown;
    }),
    dot: (self, _, other: Series) => self.mul(other).sum(),
  },
};

/** A column's type has "" for no time zone and `pl.Datetime()` has null, so the binding finds them unequal. */
export const equalTypes: Correction = {
  install() {
    type Datetime = DataType & { timeUnit?: string; timeZone?: string | null };
    const { prototype } = bindingModule("datatypes/datatype").Datetime as { prototype: Datetime };
    prototype.equals = function (this: Datetime, other: Datetime) {
      const isSameZone = (this.timeZone ?? "") === (other.timeZone ?? "");
      return other.variant === "Datetime" && this.timeUnit === other.timeUnit && isSameZone;
    };
  },
};
