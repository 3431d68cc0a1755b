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
};
