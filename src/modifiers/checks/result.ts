import type { DataFrame, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { isSeries } from "../../polars/kinds.js";
import { polars } from "../../polars/load.js";
import { columnNames } from "../../polars/native.js";

export type Importance = "warn" | "fail";

/** The value of a check's node. */
export interface CheckResult {
  readonly passes: boolean;
  readonly message: string;
  /** The first of the offending rows. */
  readonly rows?: DataFrame;
}

/** One test of a value, which becomes the node `f_<name>`. */
export interface Check {
  readonly name: string;
  readonly importance: Importance;
  readonly madeFrom: readonly unknown[];
  readonly validate: (value: unknown) => CheckResult | Promise<CheckResult>;
  /** Throws if it cannot work on a node whose return annotation is `type`. */
  readonly expectType?: (type: string) => void;
}

export const MOST_ROWS = 20;

/** Checks of importance `fail` did not pass. */
export class DataValidationError extends CellflowError {
  override name = "DataValidationError";

  /** `checks` are the failures, each with the name of its node. */
  constructor(
    readonly node: string,
    readonly checks: readonly (CheckResult & { readonly name: string })[],
  ) {
    const failures = checks.map(({ name, message }) => `\n- ${name}: ${message}`).join("");
    super(
      `"${node}" did not pass ${checks.length === 1 ? "its check" : `${checks.length} checks`}:${failures}`,
    );
  }
}

/** The rows of `data` at the first of `positions`, each with its position. */
export function rowsAt(data: DataFrame | Series, positions: readonly number[]): DataFrame {
  const pl = polars();
  const frame = isSeries(data) ? data.alias("value").toFrame() : data;
  const shown = positions.slice(0, MOST_ROWS);
  let label = "row";
  while (columnNames(frame).includes(label)) label = `_${label}`;
  const columns = frame.getColumns().map((column) => column.gather(shown));
  return pl.DataFrame([pl.Series(label, shown, pl.Float64).cast(pl.UInt32), ...columns]);
}
