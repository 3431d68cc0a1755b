import type { Series } from "nodejs-polars";
import { frameOf, pl } from "../binding.js";
import { isNumber } from "../dtypes.js";
import type { Correction } from "./correction.js";

/** The column in a type that can also hold its mean. */
function widened(series: Series): Series {
  const { variant } = series.dtype;
  if (variant === "Date") return series.cast(pl().Datetime("ms"));
  return variant === "Decimal" ? series.cast(pl().Float64) : series;
}

const asText = (value: unknown) =>
  value instanceof Date ? value.toISOString() : value === null ? null : String(value as number);

/** A frame's `describe` fails on dates and decimals, and a Series' on all but numbers, booleans and text. */
export const describing: Correction = {
  frame: {
    describe(self, base) {
      const columns = self.getColumns();
      const wide = columns.map(widened);
      return wide.every((each, index) => each === columns[index]) ? base() : frameOf(wide).describe();
    },
  },
  series: {
    describe(self, base) {
      const { variant } = self.dtype;
      if (variant === "Decimal") return widened(self).describe();
      if (variant === "Categorical") return self.cast(pl().String).describe();
      if (isNumber(self.dtype) || /^(Bool|String|Utf8)$/.test(variant)) return base();
      const counts = { null_count: self.nullCount(), count: self.length };
      if (!/^(Date|Time|Duration)/.test(variant))
        return pl().DataFrame({ statistic: Object.keys(counts), value: Object.values(counts) });
      const { null_count, count } = counts;
      const all = { min: self.min(), max: self.max(), null_count, mean: self.mean(), count };
      return pl().DataFrame({ statistic: Object.keys(all), value: Object.values(all).map(asText) });
    },
  },
};
