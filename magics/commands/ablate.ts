import { ABLATION_KEY, ablations, changeColumn, withChanges } from "../../src/experiments/ablate.js";
import { chart } from "../../src/render/chart/index.js";
import { toBundle } from "../../src/render/value.js";
import { namesIn } from "../syntax/words.js";
import { KEEP_FLAG, KEEPING, numberColumns, preparedIn, showExperiment } from "./experiment.js";
import type { Magic } from "./magic.js";
import { requireNames } from "./results.js";

export const ablate: Magic = {
  kind: "line",
  name: "ablate",
  usage: "NODE...",
  wordCount: [1, Infinity],
  summary:
    "Computes nodes with all their mutations, without each and without any, and shows the change against all.",
  details: "Shared work runs once, and the flow stays as it is.",
  flags: { only: { value: "MODULE...", help: "leave out only these modules' mutations" }, ...KEEP_FLAG },
  example: "%ablate revenue",
  ...KEEPING,
  async run(call, context) {
    const { view, out } = context;
    const outputs = requireNames(call.words, view);
    await view.refresh();
    const { flow } = view;
    const only = namesIn(call.flags.get("only") ?? []);
    const variants = ablations(flow.graph, view.prepare(flow, outputs), only, (graph) =>
      preparedIn(view, { ...flow, graph }, outputs),
    );
    const { table, rows } = await showExperiment(call, context, variants, withChanges);
    const columns = rows[0]?.failure ? [] : numberColumns(rows);
    const records = columns.length > 0 ? table.toRecords().slice(1) : [];
    for (const column of columns) {
      const bars = records.map((row) => ({ variant: row[ABLATION_KEY], change: row[changeColumn(column)] }));
      if (!bars.some(({ change }) => change)) continue;
      const encoding = {
        y: { field: "variant", type: "nominal", sort: null, title: null },
        x: { field: "change", type: "quantitative", title: `change of ${column} against all mutations` },
      };
      out.display(toBundle(chart(bars, { mark: "bar", height: { step: 26 }, encoding })));
    }
  },
};
