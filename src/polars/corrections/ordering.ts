import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { invoke, pl, wrapFrame, wrapSeries } from "../binding.js";
import { isExpr } from "../kinds.js";
import { operand } from "./operands.js";
import { named, type Correction, type Method } from "./correction.js";

interface Sampling {
  n: number;
  frac: number;
  withReplacement: boolean;
  seed: number | bigint;
  shuffle: boolean;
}

function sampled<Seed>(
  native: unknown,
  args: unknown[],
  sizeOf: (size: number) => unknown,
  seedOf: (seed: never) => Seed,
) {
  const options = named<Sampling>(["n", "frac", "withReplacement", "seed"], args);
  const { n, frac, withReplacement = false, shuffle = false, seed } = options;
  const [method, size] =
    typeof n !== "number" && frac !== undefined ? ["sampleFrac", frac] : ["sampleN", n ?? 1];
  return invoke(
    native,
    method,
    sizeOf(size),
    withReplacement,
    shuffle,
    seed === undefined ? seed : seedOf(seed as never),
  );
}

/** `sample({ seed })` drops the seed. */
export const seeds: Correction = {
  series: { sample: (self, _, ...args) => wrapSeries(sampled(self.inner(), args, Number, BigInt)) },
  frame: {
    sample: (self, _, ...args) =>
      wrapFrame(sampled(self._df, args, (size): unknown => pl().Series([size]).inner(), Number)),
  },
};

interface Sorting {
  by: unknown;
  descending: boolean | boolean[];
  nullsLast: boolean;
  maintainOrder: boolean;
}

const sortFrame: Method<DataFrame | LazyDataFrame> = (_, base, ...args: unknown[]) => {
  const isKey = (arg: unknown) => typeof arg === "string" || isExpr(arg);
  const keyCount = args.findIndex((arg) => !isKey(arg));
  const keys = args.splice(0, keyCount < 0 ? args.length : keyCount);
  const options = named<Sorting>(
    ["by", "descending", "nullsLast", "maintainOrder"],
    keys.length > 0 ? [keys, ...args] : args,
  );
  const { descending = false, nullsLast = false, maintainOrder = false } = options;
  const by = [options.by].flat();
  if (!Array.isArray(descending))
    return base(by.length === 1 ? by[0] : by, descending, nullsLast, maintainOrder);
  if (descending.length !== by.length)
    throw new CellflowError("Use one value of descending, or one for each key.");
  // The binding has one direction for all keys, so a falling key is replaced by its rank from the top.
  const rising = by.map((key, index) => (descending[index] ? operand(key).rank("dense", true) : key));
  return base(rising, false, nullsLast, maintainOrder);
};

/** Options after the column throw on a frame, and `series.sort(true)` sorts upwards. */
export const sorting: Correction = {
  frame: { sort: sortFrame },
  lazy: { sort: sortFrame },
  series: { sort: (_, base, ...args) => base(named(["descending", "nullsLast"], args)) },
  expr: {
    sortBy(_, base, ...args) {
      const { by, descending } = named<Sorting>(["by", "descending"], args);
      return base(by, Array.isArray(descending) ? descending : [by].flat().map(() => descending ?? false));
    },
  },
};
