import { renderGraph } from "../../src/render/graph/index.js";
import { UsageError } from "../command.js";
import { requireDrawingPath, writeDrawing } from "../flows/drawing.js";
import { graphOf, loadFlow } from "../flows/load.js";
import { PATHS_HELP, RUN_OPTIONS } from "../flows/options.js";
import { defineReportingCommand } from "../report/report.js";

export default defineReportingCommand({
  operands: ["PATH..."],
  description: `Draws a flow to a file. Given outputs, it draws what a run for them uses. A large drawing is collapsed.
${PATHS_HELP}`,
  options: {
    output: { short: "o", value: "FILE", help: "a .svg, .dot or .mmd (Mermaid) file; by default dag.svg" },
    upstream: { value: "NODE", list: true, help: "draw all that these need" },
    downstream: { value: "NODE", list: true, help: "draw all that need these" },
    module: { short: "m", value: "NAME", help: "draw one module and its neighbours" },
    collapse: { help: "fold steps and checks into their nodes" },
    expand: { help: "draw every node, however many there are" },
    ...RUN_OPTIONS,
  },
  examples: [
    ["cellflow view flows/", "the whole flow, to dag.svg"],
    ["cellflow view report.ipynb --upstream total -o total.mmd", "a part, as Mermaid"],
  ],
  async report(paths, options) {
    const { output = "dag.svg", upstream, downstream, module, collapse, expand } = options;
    if (collapse && expand) throw new UsageError("Give --collapse or --expand, not both.");
    requireDrawingPath(output);
    const flow = await loadFlow(paths, options);
    const { outputs, inputs, overrides } = flow;
    const drawing = await renderGraph(graphOf(flow), {
      ...{ upstream, downstream, module, inputs, overrides },
      execution: outputs,
      collapse: expand ? false : collapse || undefined,
    });
    const file = writeDrawing(output, drawing);
    return { text: [...drawing.notes, `Wrote ${file}`].join("\n"), result: { file, notes: drawing.notes } };
  },
});
