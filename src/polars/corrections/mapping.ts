// polars cannot call JavaScript. A mapped expression is therefore a column that the frame is given when they meet.
import { randomUUID } from "node:crypto";
import type { DataType, Expr, LazyDataFrame, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { invoke, pl } from "../binding.js";
import { seriesFrom } from "../from-values.js";
import { isExpr } from "../kinds.js";
import { noteOnce } from "../notes.js";
import { column } from "../plans.js";
import type { MapOptions } from "../types.js";
import { forEach, named, type Correction } from "./correction.js";

type Mapper = (value: unknown, index: number, values: unknown[]) => unknown;

const MAPPED = /cellflow:mapElements:[\da-f-]{36}/g;
/** Nothing tells when the last expression built on a mapping has gone, so only the latest are kept. */
const KEPT = 1000;
const mappings = new Map<string, { input: Expr; map(series: Series): Series }>();

function mapped(series: Series, mapper: Mapper, { skipNulls, returnDtype }: MapOptions): Series {
  const results = (series.toArray() as unknown[]).map((value, index, values) => {
    if (value !== null) return mapper(value, index, values);
    return skipNulls
      ? null
      : skipNulls === false
        ? mapper(value, index, values)
        : mappedNull(mapper, index, values);
  });
  return seriesFrom(series.name, results, returnDtype as DataType | undefined);
}

/** The binding documents that the function gets nulls. Python's does not, and `null * 2` is 0. */
function mappedNull(mapper: Mapper, index: number, values: unknown[]): unknown {
  let result: unknown;
  try {
    result = mapper(null, index, values);
  } catch (error) {
    if (error instanceof TypeError && /\bnull\b/.test(error.message)) return null;
    throw error;
  }
  const advice = "Use { skipNulls: true } to keep nulls, or { skipNulls: false } if that is meant.";
  if (result != null) noteOnce("mapElements", `mapElements gave a value for null. ${advice}`);
  return result;
}

export const mapping: Correction = {
  series: {
    mapElements: (self, _, mapper: Mapper, ...args) =>
      mapped(self, mapper, named<MapOptions>(["returnDtype"], args)),
  },
  expr: {
    over(self, base, ...args) {
      // What is mapped is computed on the whole frame, which for a plain column makes no difference.
      const inputs = Array.from(self.toString().matchAll(MAPPED), ([name]) =>
        mappings.get(name)?.input.toString(),
      );
      if (inputs.some((input) => !/^col\("[^"]*"\)$/.test(input ?? "")))
        throw new CellflowError(
          "Write over before mapElements, or add the mapped column with withColumns first.",
        );
      return base(...args);
    },
    mapElements(self, _, mapper: Mapper, ...args) {
      const name = `cellflow:mapElements:${randomUUID()}`;
      const options = { skipNulls: true, ...named<MapOptions>(["returnDtype"], args) };
      mappings.set(name, { input: self, map: (series) => mapped(series, mapper, options) });
      if (mappings.size > KEPT) mappings.delete(mappings.keys().next().value!);
      return column(name).alias(outputName(self));
    },
  },
  lazy: forEach<LazyDataFrame>("select withColumns filter", (method) => (self, base, ...args: unknown[]) => {
    if (mappings.size === 0) return base(...args);
    const names = new Set(
      args
        .flat(3)
        .filter(isExpr)
        .flatMap((expr) => expr.toString().match(MAPPED) ?? []),
    );
    const missing = [...names].filter((name) => mappings.has(name) && !self.columns.includes(name));
    if (missing.length === 0) return base(...args);
    const frame = self.collectSync();
    const columns = missing.map((name) => {
      const { input, map } = mappings.get(name)!;
      const inputs = frame.select(input);
      if (inputs.width !== 1 || inputs.height !== frame.height)
        throw new CellflowError(
          "mapElements takes one value for each row. Use select first, and map that column.",
        );
      return map(inputs.toSeries(0)).alias(name);
    });
    const result = invoke<LazyDataFrame>(frame.withColumns(...columns).lazy(), method, ...args);
    return result.select(pl().exclude("^cellflow:mapElements:.*$"));
  }),
};

/** polars names a result by its last alias, or else by the leftmost column in it. */
function outputName(expr: Expr): string {
  const nameIn = (part: unknown): string | undefined => {
    if (typeof part !== "object" || part === null) return undefined;
    const { Alias: alias, Column: name, Literal: literal, Ternary: choice } = part as Record<string, unknown>;
    if (alias) return (alias as [unknown, string])[1];
    if (choice) return nameIn((choice as { truthy: unknown }).truthy);
    if (literal) return "literal";
    return (
      (name as string | undefined) ??
      Object.values(part)
        .map(nameIn)
        .find((each) => each !== undefined)
    );
  };
  return nameIn(JSON.parse(expr.serialize("json").toString())) ?? "literal";
}
