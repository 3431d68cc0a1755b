// What can only be judged once an expression meets a frame. An expression's printed form shows what is in it.
import type { Expr, LazyDataFrame } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { invoke, pl, wrapLazy, type Callable } from "../binding.js";
import { isExpr } from "../kinds.js";
import { fromPlan } from "../plans.js";
import { hasNotedDivision, noteDivision } from "./arithmetic.js";
import { allOf, operand } from "./operands.js";
import { forEach, type Correction } from "./correction.js";

const BARE_TEXT = /cellflow:text:([\da-f]*)/g;

export function review(frame: LazyDataFrame, args: readonly unknown[]): void {
  for (const expr of args.flat(3).filter(isExpr)) {
    const printed = expr.toString();
    if (printed.includes("rust_div") && !hasNotedDivision() && dividesIntegers(frame, expr)) noteDivision();
    for (const [, hex = ""] of printed.matchAll(BARE_TEXT)) {
      const text = Buffer.from(hex, "hex").toString();
      if (!frame.columns.includes(text)) continue;
      const quoted = JSON.stringify(text);
      throw new CellflowError(
        `${quoted} in then or otherwise may be the column or the text. Write pl.col(${quoted}) or pl.lit(${quoted}).`,
      );
    }
  }
}

/** Asks polars only for the types of the quotients, which computes nothing. */
function dividesIntegers(frame: LazyDataFrame, expr: Expr): boolean {
  const quotients: object[] = [];
  try {
    JSON.parse(expr.serialize("json").toString(), (key, part: { op?: string }) => {
      if (key === "BinaryExpr" && part.op === "RustDivide") quotients.push({ BinaryExpr: part });
      return part;
    });
    const integers = fromPlan({ Selector: { ByDType: "Integer" } });
    const selected = (plan: object) => wrapLazy(invoke(frame._ldf, "select", [fromPlan(plan)._expr]));
    return quotients.some((plan) => selected(plan).select(integers).columns.length > 0);
  } catch {
    // polars reports a faulty expression better when it runs it.
    return false;
  }
}

/** Integer `div` integer rounds down without a word. */
export const reviewing: Correction = {
  lazy: forEach<LazyDataFrame>("select withColumns filter sort", () => (self, base, ...args) => {
    review(self, args);
    return base(...args);
  }),
};

/** Text is marked by an alias, for `review` to find. */
function branch(value: unknown): Expr {
  if (typeof value !== "string") return operand(value);
  return pl()
    .lit(value)
    .alias(`cellflow:text:${Buffer.from(value).toString("hex")}`)
    .alias("literal");
}

type Step = Record<"when" | "then" | "otherwise", Callable | undefined>;

function takingValues({ when, then, otherwise }: Step): object {
  if (!otherwise) return { then: (value: unknown) => takingValues(then!(branch(value)) as Step) };
  // Without `otherwise`, the chain is an expression whose other rows are null.
  return Object.assign(otherwise(pl().lit(null)) as Expr, {
    when: (...conditions: unknown[]) => takingValues(when!(allOf(conditions)) as Step),
    otherwise: (value: unknown) => otherwise(branch(value)),
  });
}

/** `then` and `otherwise` take only expressions. */
export const branches: Correction = {
  functions: {
    when: (_, base, ...conditions: unknown[]) => takingValues(base(allOf(conditions)) as Step),
  },
};
