import type { Command } from "./command.js";

export interface CommandEntry {
  readonly summary: string;
  load(): Promise<{ default: Command }>;
}

const entry = (summary: string, load: CommandEntry["load"]): CommandEntry => ({ summary, load });

/** Every command, in the order of the help. Each is loaded only when it is asked for. */
export const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  lab: entry("open JupyterLab with the kernel", () => import("./commands/lab.js")),
  install: entry("register the kernel with Jupyter and VS Code", () => import("./commands/install.js")),
  run: entry("execute a notebook, with no Python", () => import("./commands/run.js")),
  build: entry("check a flow's graph and types", () => import("./commands/build.js")),
  validate: entry("check that outputs can be computed", () => import("./commands/validate.js")),
  execute: entry("compute outputs, and print or save them", () => import("./commands/execute.js")),
  view: entry("draw a flow", () => import("./commands/view.js")),
  version: entry("hash the code of each node and of the flow", () => import("./commands/version.js")),
  diff: entry("compare a flow with a git revision", () => import("./commands/diff.js")),
  export: entry("write a notebook's flow as plain TypeScript", () => import("./commands/export.js")),
  index: entry("keep a map of a folder in its index.ts", () => import("./commands/index-map.js")),
  batch: entry("run several commands, as a hook does", () => import("./commands/batch.js")),
  setup: entry("install Ray, Dask or Spark for the adapters", () => import("./commands/setup.js")),
};
