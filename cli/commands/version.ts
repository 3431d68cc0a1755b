import { graphOf, loadFlow } from "../flows/load.js";
import { FLOW_OPTIONS, PATHS_HELP } from "../flows/options.js";
import { versionsOf } from "../flows/versions/index.js";
import { defineReportingCommand } from "../report/report.js";

export default defineReportingCommand({
  operands: ["PATH..."],
  description: `Hashes each node's code, with its modifiers and the helpers, constants and local files that it reaches.
Comments, layout, types, the folder and the machine make no difference. The first line is the whole flow's hash.
${PATHS_HELP} For the version of cellflow itself, write "cellflow --version".`,
  options: FLOW_OPTIONS,
  examples: [
    ["cellflow version flows/", "every hash"],
    ["cellflow version flows/ --json-out | jq -r .result.flow", "a key for a cache or a release"],
  ],
  async report(paths, options) {
    const flow = await loadFlow(paths, options);
    const versions = versionsOf(flow, graphOf(flow));
    const lines = [
      `${versions.flow}  (the flow)`,
      ...[...versions.nodes].map(([name, hash]) => `${hash}  ${name}`),
      ...[...versions.inactive].map(([name, hash]) => `${hash}  ${name} (inactive)`),
    ];
    return { text: lines.join("\n"), result: versions };
  },
});
