import type { JupyterFrontEnd } from "@jupyterlab/application";
import type { Page } from "./page/page.js";

export const Command = {
  update: "cellflow:update",
  reactive: "cellflow:toggle-reactive",
  graph: "cellflow:show-graph",
} as const;

const INTERRUPTS = ["notebook:interrupt-kernel", "kernelmenu:interrupt"];

export function addCommands(
  app: JupyterFrontEnd,
  currentPage: () => Page | undefined,
  panelId: string,
): void {
  const { commands, shell } = app;
  const isEnabled = () => currentPage() !== undefined;
  commands.addCommand(Command.update, {
    label: "Update Cells That Are Not Fresh",
    isEnabled,
    execute: () => currentPage()?.updater.update(),
  });
  commands.addCommand(Command.reactive, {
    label: "Reactive Mode",
    isEnabled,
    isToggled: () => currentPage()?.link.isReactive ?? false,
    execute() {
      const page = currentPage();
      return page?.reactive.set(!page.link.isReactive);
    },
  });
  commands.addCommand(Command.graph, {
    label: "Show the Flow's Graph",
    execute: () => shell.activateById(panelId),
  });
  commands.addKeyBinding({
    command: Command.update,
    keys: ["Accel Shift Enter"],
    selector: ".cellflow-notebook",
  });
  // An interrupt that falls between two cells fails neither.
  commands.commandExecuted.connect((_, { id }) => INTERRUPTS.includes(id) && currentPage()?.updater.stop());
}
