// `instanceof` does not work on polars' values. These tests do, and they do not load polars.
import type { DataFrame, Expr, LazyDataFrame, Series } from "nodejs-polars";

function tagOf(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return undefined;
  const tag = (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  return typeof tag === "function" ? tag.call(value) : tag;
}

export const isSeries = (value: unknown): value is Series => tagOf(value) === "Series";
export const isDataFrame = (value: unknown): value is DataFrame => tagOf(value) === "DataFrame";
export const isLazyFrame = (value: unknown): value is LazyDataFrame => tagOf(value) === "LazyDataFrame";
export const isDataType = (value: object): boolean => "identity" in value && value.identity === "DataType";
export const isExpr = (value: unknown): value is Expr => tagOf(value) === "Expr";
