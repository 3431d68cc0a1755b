import { pl } from "../../../src/index.js";
import { polarsHint } from "../../../src/polars/hints.js";
import { isDataFrame, isSeries } from "../../../src/polars/kinds.js";
import { CASES } from "./cases.js";
import { recorded } from "./record.js";
import { frameOf, TABLES } from "./tables.js";

export interface Outcome {
  readonly label: string;
  /** `refused`: an error where Python has an answer. `beyond`: an answer where Python has an error. */
  readonly verdict: "same" | "refused" | "beyond" | "different";
  readonly ours: unknown;
  readonly python: unknown;
}

/** The form that `plain` in record.py gives. JavaScript has one type of number, so only values are compared. */
function plain(value: unknown): unknown {
  if (isDataFrame(value)) return value.getColumns().map((each) => [each.name, ...(plain(each) as unknown[])]);
  if (isSeries(value)) return plain(value.toArray());
  if (Array.isArray(value)) return value.map(plain);
  if (value instanceof Date) return `@${value.toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, "")}`;
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, plain(each)]));
}

function agrees(ours: unknown, python: unknown): boolean {
  if (typeof ours === "number" && typeof python === "number")
    return Math.abs(ours - python) <= 2e-6 * Math.max(Math.abs(python), 1e-3);
  if (Object(ours) !== ours || Object(python) !== python) return ours === python;
  const [left, right] = [ours, python] as [Record<string, unknown>, Record<string, unknown>];
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => agrees(left[key], right[key]));
}

export function runCases(): Outcome[] {
  const frames = new Map(Object.entries(TABLES).map(([name, table]) => [name, frameOf(table)]));
  const other = pl.DataFrame([pl.Series("k", ["a", "c", null, "a"]), pl.Series("w", [0, 3, 4, 9], pl.Int64)]);
  const date = (text: string) => new Date(text);
  const answers = recorded().slice(1);
  return CASES.flatMap(({ code, tables }, index) => {
    const run = new Function("pl", "df", "other", "date", `return ${code};`);
    return tables.map((table, at): Outcome => {
      const label = `${code} on ${table}`;
      const python = (JSON.parse(answers[index]!) as unknown[])[at];
      try {
        const ours = plain(run(pl, frames.get(table), other, date));
        return {
          label,
          ours,
          python,
          verdict: python === "!error" ? "beyond" : agrees(ours, python) ? "same" : "different",
        };
      } catch (error) {
        const ours = `${(error as Error).message} ${polarsHint(error) ?? ""}`;
        return { label, ours, python, verdict: python === "!error" ? "same" : "refused" };
      }
    });
  });
}
