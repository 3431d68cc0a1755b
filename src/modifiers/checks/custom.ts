import type { DataFrame, Series } from "nodejs-polars";
import { CellflowError } from "../../base/errors.js";
import { signatureOf } from "../../modules/signature.js";
import { isDataFrame, isLazyFrame, isSeries } from "../../polars/kinds.js";
import { heightOf } from "../../polars/native.js";
import { polars } from "../../polars/load.js";
import { describe, expectName } from "../../graph/protocol/arguments.js";
import type { Untyped } from "../../graph/protocol/modifier.js";
import { offenders } from "./columns.js";
import { MOST_ROWS, rowsAt, type Check, type CheckResult, type Importance } from "./result.js";

/** Whether the value passes. A boolean Series says so for each row. */
type Verdict = boolean | Series | (Pick<CheckResult, "passes"> & Partial<CheckResult>);
type Validate = (value: Untyped) => Verdict | Promise<Verdict>;

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type Issues = { readonly issues?: readonly Issue[] | undefined };

/** The part of https://standardschema.dev that checks need. */
interface StandardSchema {
  readonly "~standard": { readonly validate: (value: unknown) => Issues | Promise<Issues> };
}

export type Validator =
  | StandardSchema
  | Validate
  | { readonly name: string; readonly validate: Validate; readonly importance?: Importance };

const MOST_ISSUES_SHOWN = 3;

export function customCheck(validator: unknown): Omit<Check, "importance"> & { importance?: unknown } {
  const madeFrom = [validator];
  const fields = Object(validator) as Partial<StandardSchema> & {
    name?: unknown;
    validate?: Validate;
    importance?: unknown;
  };
  // Some libraries' schemas are functions too.
  if (fields["~standard"]) {
    return {
      name: "standard_schema_validator",
      madeFrom,
      validate: (value) => bySchema(value, validator as StandardSchema),
    };
  }
  const judging = (validate: Validate) => async (value: unknown) => toResult(await validate(value), value);
  if (typeof validator === "function") {
    const name = signatureOf(validator as Validate).name.replace(/^_/, "") || "custom";
    return { name: `${name}_validator`, madeFrom, validate: judging(validator as Validate) };
  }
  if (typeof fields.validate !== "function") {
    throw new CellflowError(
      `a validator is a function, { name, validate } or a Standard Schema, not ${describe(validator)}.`,
    );
  }
  const name = expectName(fields.name, "a validator's name");
  return {
    name,
    madeFrom,
    importance: fields.importance,
    validate: judging((value) => fields.validate!(value)),
  };
}

function toResult(verdict: unknown, value: unknown): CheckResult {
  if (isSeries(verdict) && verdict.isBoolean()) {
    const offends = verdict.alias("passes").toFrame().select(polars().col("passes").fillNull(false).not());
    const isPerRow =
      (isSeries(value) && value.length === verdict.length) ||
      (isDataFrame(value) && heightOf(value) === verdict.length);
    return offenders(isPerRow ? value : verdict, offends.getColumn("passes"), "rejected");
  }
  const { passes, message, rows } = (
    typeof verdict === "boolean" ? { passes: verdict } : Object(verdict)
  ) as Partial<CheckResult>;
  if (typeof passes !== "boolean") {
    throw new CellflowError(
      `A validator must return a boolean, a boolean Series or { passes, message }, not ${describe(verdict)}.`,
    );
  }
  const result = { passes, message: message ?? `The validator ${passes ? "accepts" : "rejects"} the value.` };
  return isDataFrame(rows) ? { ...result, rows: rows.head(MOST_ROWS) } : result;
}

async function bySchema(given: unknown, { "~standard": standard }: StandardSchema): Promise<CheckResult> {
  const issuesOf = async (value: unknown) => (await standard.validate(value)).issues ?? [];
  const whole = await issuesOf(given);
  if (whole.length === 0 || !(isDataFrame(given) || isLazyFrame(given) || isSeries(given)))
    return summary(whole);

  // The schema may describe the array of all the rows, or one row.
  const data = isLazyFrame(given) ? await given.collect() : given;
  const items: unknown[] = isSeries(data) ? data.toArray() : data.toRecords();
  const asArray = await issuesOf(items);
  if (asArray.every((issue) => typeof keysOf(issue)[0] === "number")) return summary(asArray, data);
  const perRow: Issue[] = [];
  for (const [row, item] of items.entries()) {
    for (const issue of await issuesOf(item))
      perRow.push({ message: issue.message, path: [row, ...keysOf(issue)] });
  }
  // A schema of the whole array, say of its length, refuses each row just as it refused the frame.
  const isAboutArray =
    perRow.length === items.length &&
    perRow.every(({ path }) => path!.length === 1) &&
    isDataFrame(data) &&
    perRow[0]?.message === whole[0]?.message;
  return summary(isAboutArray ? asArray : perRow, data);
}

function keysOf({ path = [] }: Issue): PropertyKey[] {
  return path.map((part) => (typeof part === "object" ? part.key : part));
}

function summary(issues: readonly Issue[], data?: DataFrame | Series): CheckResult {
  if (issues.length === 0) return { passes: true, message: "The value fits its schema." };
  const shown = issues.slice(0, MOST_ISSUES_SHOWN).map((issue) => {
    const place = keysOf(issue).map((key, depth) =>
      data && depth === 0 ? `row ${String(key)}` : String(key),
    );
    return place.length === 0 ? issue.message : `${place.join(data ? ", " : ".")}: ${issue.message}`;
  });
  const more = issues.length - shown.length;
  const message = `${shown.join("; ")}${more > 0 ? `; and ${more} more` : ""}.`;
  const positions = [...new Set(issues.map((issue) => keysOf(issue)[0]))].filter(
    (row) => typeof row === "number",
  );
  return data && positions.length > 0
    ? { passes: false, message, rows: rowsAt(data, positions) }
    : { passes: false, message };
}
