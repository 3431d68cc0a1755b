import { resolve } from "node:path";
import { resultBundles } from "../../magics/index.js";
import { formatOf, save, type Format } from "../../src/io/formats.js";
import { toDataFrame } from "../../src/results/index.js";
import { execute } from "../../src/runtime/execute.js";
import { ADAPTER_OPTIONS, adapterFrom, DURABLE_OPTIONS, durableFrom } from "../adapter-options.js";
import { UsageError } from "../command.js";
import { prepareToWrite, writeAtomically } from "../files.js";
import { checkedRun, loadFlow } from "../flows/load.js";
import { PATHS_HELP, requireOutputs, RUN_OPTIONS } from "../flows/options.js";
import { inDirectory } from "../flows/play-notebook.js";
import { remarkOnExportedSettings, remarkOnUnknownInputs } from "../flows/remarks.js";
import { toJson } from "../report/json.js";
import { defineReportingCommand } from "../report/report.js";

function outputFormat(path: string): Format {
  try {
    return formatOf(path);
  } catch {
    throw new UsageError(
      `--out cannot tell a format from "${path}". End it in .json, .csv, .tsv, .ndjson, .parquet or .arrow.`,
    );
  }
}

export default defineReportingCommand({
  operands: ["PATH..."],
  description: `Computes the outputs, and only what they need. What the flow's code prints goes to stderr.
${PATHS_HELP}`,
  options: {
    ...RUN_OPTIONS,
    out: {
      short: "o",
      value: "FILE",
      help: "save them: .json by name; .csv, .tsv, .ndjson, .parquet, .arrow as a table",
    },
    ...ADAPTER_OPTIONS,
    ...DURABLE_OPTIONS,
  },
  examples: [
    ["cellflow execute marketing.ts --output-vars spend signups", "print two nodes"],
    ["cellflow execute flows/ --context production.json --out result.parquet", "save one table"],
    ["cellflow execute report.ipynb --output-vars total -i rate=1.1 --json-out", "a notebook's node as JSON"],
    ["cellflow execute flows/ --output-vars model --adapter ray --run-id nightly", "run on Ray, or resume"],
  ],
  async report(paths, options) {
    const { out } = options;
    const format = out === undefined ? undefined : outputFormat(out);
    if (out !== undefined && options.context !== undefined && resolve(out) === resolve(options.context))
      throw new UsageError(`--out would overwrite the context ${out}. Give it a name of its own.`);
    const [engine, durability] = [adapterFrom(options), durableFrom(options)];
    const flow = await loadFlow(paths, options);
    const outputs = requireOutputs(flow);
    await remarkOnExportedSettings(flow);
    const { graph, request } = checkedRun(flow, outputs);
    remarkOnUnknownInputs(graph, flow.given.inputs, outputs);
    if (out !== undefined) prepareToWrite(out);
    const values = await inDirectory(flow.directory, async () => {
      // An engine that cannot start is no node's fault, and is not to be retried.
      await engine?.start();
      const adapter = durability
        ? (await import("../../src/durable/run.js")).durable(engine, durability)
        : engine;
      return execute(graph, { ...request, adapter });
    }).finally(() => engine?.close());

    if (out === undefined || format === undefined) {
      const text = async () =>
        (await resultBundles(values)).map((bundle) => bundle["text/plain"]).join("\n\n");
      return { text, result: { outputs, values } };
    }
    if (format === "json") {
      const json = `${toJson(values)}\n`;
      writeAtomically(out, /\.gz$/i.test(out) ? (await import("node:zlib")).gzipSync(json) : json);
    } else await save(format, { name: outputs[0]!, value: toDataFrame(values) }, out, {});
    return { text: `Wrote ${resolve(out)}`, result: { outputs, file: resolve(out) } };
  },
});
