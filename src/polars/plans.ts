// Expressions for operations that are compiled into polars but have no call in the binding. They are written in
// polars' serialized form, which is fixed by the exact version that cellflow depends on.
import type { Expr, Series } from "nodejs-polars";
import { CellflowError } from "../base/errors.js";
import { frameOf, pl } from "./binding.js";

export const fromJson = (json: string): Expr => pl().Expr.deserialize(Buffer.from(json), "json");
export const fromPlan = (plan: object): Expr => fromJson(JSON.stringify(plan));

/** The plan that `write` makes around the inputs. They are spliced in as bytes, since JSON has no NaN. */
export function around(inputs: readonly Expr[], write: (slots: object[]) => object): Expr {
  const slots = inputs.map((_, index) => ({ Column: `\0slot ${index}` }));
  let rest = fromPlan(write(slots)).serialize("bincode");
  const parts: Buffer[] = [];
  slots.forEach((slot, index) => {
    const bytes = fromPlan(slot).serialize("bincode");
    const start = rest.indexOf(bytes);
    parts.push(rest.subarray(0, start), serialized(inputs[index]!));
    rest = rest.subarray(start + bytes.length);
  });
  return pl().Expr.deserialize(Buffer.concat([...parts, rest]), "bincode");
}

function serialized(expr: Expr): Buffer {
  try {
    return expr.serialize("bincode");
  } catch (cause) {
    throw new CellflowError(
      "polars cannot build on this expression. Add it as a column with withColumns first, and use that column.",
      { cause },
    );
  }
}

/** One of polars' functions, by its name in a plan. */
export const applied = (name: string | object, ...inputs: Expr[]): Expr =>
  around(inputs, (input) => ({ Function: { input, function: name } }));

/** A literal that takes the type of the column that it meets, as Python's `int` does. */
export const integerLiteral = (value: number | bigint): Expr =>
  fromJson(`{"Literal":{"Dyn":{"Int":${BigInt(value)}}}}`);

/** The column of this name, even if it looks like a pattern, as `*` and `^a$` do. */
export const column = (name: string): Expr => fromPlan({ Column: name });

/** The value of an expression over some Series, under the name of the first. */
export function evaluate(series: readonly Series[], build: (...columns: Expr[]) => Expr): Series {
  const columns = series.map((each, index) => each.alias(`column_${index}`));
  const expr = build(...columns.map(({ name }) => pl().col(name)));
  const frame = frameOf(columns).lazy().select(expr).collectSync();
  return frame.toSeries(0).alias(series[0]!.name);
}
