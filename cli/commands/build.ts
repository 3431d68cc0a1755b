import type { Config } from "../../src/graph/graph.js";
import { consumersOf } from "../../src/graph/queries.js";
import { brief, counted, listed } from "../../src/render/text.js";
import { checkGraph, configurationsOf, functionProblems } from "../flows/check.js";
import { loadFlow } from "../flows/load.js";
import { FLOW_OPTIONS, PATHS_HELP } from "../flows/options.js";
import { describeProblem, type Problem } from "../flows/problems.js";
import { Signatures } from "../flows/types/signatures.js";
import { defineReportingCommand, shortLocation } from "../report/report.js";

const describeConfig = (config: Config) =>
  Object.entries(config)
    .map(([key, value]) => `${key}=${brief(value, 30)}`)
    .join(" ") || "no config";

export default defineReportingCommand({
  operands: ["PATH..."],
  description: `Checks a flow without computing a node: its graph builds, its parameters and results have known types,
its edges and shared inputs agree in type, and its config variants have their suffix.
${PATHS_HELP}`,
  options: {
    ...FLOW_OPTIONS,
    "all-configs": { help: "check every combination of the config values that the modules name" },
  },
  examples: [
    ["cellflow build marketing.ts experiments.ts", "two modules as one flow"],
    ["cellflow build flows/ --all-configs", "a folder, under each of its configurations"],
    ["cellflow build report.ipynb -c region=EU --json-out", "a notebook, for a script to read"],
  ],
  async report(paths, options) {
    const flow = await loadFlow(paths, options);
    const signatures = new Signatures(flow);
    const configurations = options["all-configs"] ? configurationsOf(flow) : [flow.config];
    const found = new Map<string, Problem & { configs: Config[] }>();
    const note = (problem: Problem, configs: readonly Config[]) => {
      const short = { ...problem, location: problem.location && shortLocation(problem.location) };
      const key = describeProblem(short);
      found.set(key, { ...short, configs: [...new Set([...(found.get(key)?.configs ?? []), ...configs])] });
    };
    for (const problem of functionProblems(flow, signatures)) note(problem, configurations);
    const [nodes, inputs] = [new Set<string>(), new Set<string>()];
    for (const config of configurations) {
      const { graph, problems } = checkGraph(flow, config, signatures);
      for (const problem of problems) note(problem, [config]);
      if (!graph) continue;
      for (const { name, partOf } of graph.nodes.values()) nodes.add(partOf ?? name);
      for (const name of consumersOf(graph).keys())
        if (!graph.nodes.has(name) && !Object.hasOwn(config, name)) inputs.add(name);
    }

    const problems = [...found.values()];
    const isSome = (configs: readonly Config[]) => configs.length < configurations.length;
    const lines = [...found].map(([line, { configs }]) =>
      isSome(configs)
        ? `${line}\n  with ${listed(configs.map(describeConfig), 3).replaceAll(", ", "; ")}`
        : line,
    );
    const errors = problems.filter(({ severity }) => severity === "error").length;
    const summary = [
      `Built ${counted(nodes.size, "node")} from ${counted(flow.modules.length, "module")}`,
      options["all-configs"] ? ` under ${counted(configurations.length, "configuration")}.` : ".",
      inputs.size > 0 ? ` Inputs: ${listed([...inputs], 12)}.` : "",
    ];
    return {
      text: [...lines, ...(errors === 0 ? [summary.join("")] : [])].join("\n"),
      result: {
        modules: flow.modules.map(({ name }) => name),
        nodes: [...nodes],
        inputs: [...inputs],
        configurations,
        problems: problems.map(({ location, configs, ...rest }) => ({
          ...rest,
          ...location,
          ...(isSome(configs) && { configurations: configs }),
        })),
      },
      failure: errors > 0 ? `The flow has ${counted(errors, "error")}.` : undefined,
    };
  },
});
