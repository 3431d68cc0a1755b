import { resolve, sep } from "node:path";
import { shareOnePolars } from "../../src/polars/share.js";
import { loadExporter } from "../../magics/index.js";
import { UsageError } from "../command.js";
import { FLOW_OPTIONS } from "../flows/options.js";
import { inDirectory, playNotebook } from "../flows/play-notebook.js";
import { isNotebook } from "../notebook/ipynb.js";
import { defineReportingCommand, shortPath } from "../report/report.js";

export default defineReportingCommand({
  operands: ["NOTEBOOK", "PATH"],
  description: `Runs what defines a notebook's flow, from top to bottom, and writes that flow as plain TypeScript.
PATH is a .ts file, or a folder (DIR/) for a file per module and an index.`,
  options: {
    freeze: { help: "turn mutations into pipeOutput steps beside their targets" },
    force: { help: "overwrite files that cellflow did not write, or that were edited since" },
    "all-cells": FLOW_OPTIONS["all-cells"],
  },
  examples: [
    ["cellflow export report.ipynb flow.ts", "one file"],
    ["cellflow export report.ipynb flows/ --freeze", "a file per module, with no mutations left"],
  ],
  async report([notebook = "", path = ""], { freeze, force, "all-cells": allCells }) {
    if (!isNotebook(notebook))
      throw new UsageError(
        `${notebook} is not a notebook. Give the .ipynb or percent file first, and then where to write.`,
      );
    shareOnePolars();
    const view = await playNotebook(notebook, { allCells });
    const target = path && resolve(path) + (/[\\/]$/.test(path) ? sep : "");
    const { exportFlow } = await loadExporter();
    const options = { freeze, force, shown: shortPath };
    const exported = await inDirectory(view.evaluator.directory, () => exportFlow(view, target, options));
    const [files, removed] = [exported.files.map(shortPath), exported.removed.map(shortPath)];
    const { notes } = exported;
    return {
      text: [
        ...notes,
        ...files.map((file) => `Wrote ${file}`),
        ...removed.map((file) => `Removed ${file}`),
      ].join("\n"),
      result: { files, removed, notes },
    };
  },
});
