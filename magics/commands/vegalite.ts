import { CellflowError } from "../../src/base/errors.js";
import { isSeries } from "../../src/polars/kinds.js";
import type { Chartable } from "../../src/render/chart/data.js";
import { chart, type ChartSpec } from "../../src/render/chart/index.js";
import { toBundle } from "../../src/render/value.js";
import { toDataFrame } from "../../src/results/index.js";
import type { Magic } from "./magic.js";
import { requireNames } from "./results.js";

export const vegalite: Magic = {
  kind: "cell",
  name: "vegalite",
  usage: "NODE...",
  wordCount: [1, Infinity],
  summary: "Draws a Vega-Lite spec over a node's value.",
  details:
    "The cell is the spec without its data, as JSON or a TypeScript expression. Field types come from the " +
    "columns. Several nodes are the columns of one table, and a Series or an array is a field named after its node.",
  flags: { max_rows: { value: "N", help: "the most rows to put into the notebook, in place of 5,000" } },
  example: '%%vegalite price\n{ mark: "bar", encoding: { x: "price" } }',
  isReadOnly: true,
  async run({ words, flags, body, line }, { view, out, runCode }) {
    const limit = flags.get("max_rows")?.at(-1);
    const maxRows = limit === undefined ? undefined : Number(limit.replace(/[_,]/g, ""));
    if (maxRows !== undefined && !(maxRows >= 1)) {
      throw new CellflowError(`--max_rows takes a number of rows, not ${limit}.`);
    }
    await view.refresh();
    const values = await view.compute(requireNames(words, view));
    // The bracket goes on the magic's own line, so that an error names the right one.
    const expression = `${body
      .trimEnd()
      .replace(/;(\s*\/\/.*)?$/, "")
      .split("\n")
      .toSpliced(line - 1, 1, "(")
      .join("\n")}\n)`;
    const spec = body.trim() === "" ? undefined : (await runCode(expression))?.value;
    out.display(await toBundle(chart(tableOf(values), spec as ChartSpec | undefined, { maxRows })));
  },
};

function tableOf(values: Readonly<Record<string, unknown>>): Chartable {
  const [only, ...others] = Object.values(values);
  const isObject = (value: unknown) =>
    typeof value === "object" && value !== null && !(value instanceof Date);
  const isTable = Array.isArray(only) ? only.some(isObject) : isObject(only) && !isSeries(only);
  return isTable && others.length === 0 ? (only as Chartable) : toDataFrame({ ...values });
}
