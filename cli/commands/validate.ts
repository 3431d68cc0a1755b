import { counted, listed } from "../../src/render/text.js";
import { checkedRun, loadFlow } from "../flows/load.js";
import { PATHS_HELP, requireOutputs, RUN_OPTIONS } from "../flows/options.js";
import { remarkOnExportedSettings } from "../flows/remarks.js";
import { defineReportingCommand } from "../report/report.js";

export default defineReportingCommand({
  operands: ["PATH..."],
  description: `Checks that the outputs can be computed from the given inputs and config. It computes no node.
${PATHS_HELP}`,
  options: RUN_OPTIONS,
  examples: [
    ["cellflow validate flows/ --context production.json", "what a job needs is still there"],
    ["cellflow validate marketing.ts --output-vars total -i rate=2", "the same without a file"],
  ],
  async report(paths, options) {
    const flow = await loadFlow(paths, options);
    const outputs = requireOutputs(flow);
    await remarkOnExportedSettings(flow);
    const { plan } = checkedRun(flow, outputs);
    const nodes = [...new Set(plan.nodes.map(({ name, partOf }) => partOf ?? name))];
    const used = new Set(plan.givens.map(({ name }) => name));
    const unusedInputs = Object.keys(flow.given.inputs).filter((name) => !used.has(name));
    const remark =
      unusedInputs.length > 0 ? `\nThese inputs are not needed: ${listed(unusedInputs, 12)}.` : "";
    return {
      text: `${listed(outputs, 12)} can be computed, by ${counted(nodes.length, "node")}.${remark}`,
      result: { outputs, nodes, unusedInputs },
    };
  },
});
