import type { Expr } from "nodejs-polars";
import { bindingModule, invoke, pl } from "../binding.js";
import { isExpr } from "../kinds.js";
import { fromPlan, integerLiteral } from "../plans.js";

export const isWhole = (value: unknown): value is number | bigint =>
  typeof value === "bigint" || Number.isSafeInteger(value);

/** A value as a literal. A number takes the type of the column that it meets, as Python's does. */
export function literalFor(value: unknown): Expr {
  if (isExpr(value)) return value;
  if (isWhole(value)) return integerLiteral(value);
  return Number.isFinite(value) ? fromPlan({ Literal: { Dyn: { Float: value } } }) : pl().lit(value);
}

/** An operand of an expression, where text names a column. */
export const operand = (value: unknown): Expr =>
  typeof value === "string"
    ? pl().col(value)
    : invoke(bindingModule("lazy/expr/index"), "exprToLitOrExpr", value);

export const allOf = (conditions: readonly unknown[]): Expr =>
  conditions.map(operand).reduce((all, each) => all.and(each));
