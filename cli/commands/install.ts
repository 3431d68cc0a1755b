import { join } from "node:path";
import { cellflowKernelSpec } from "../../kernel/kernelspec.js";
import { defineCommand, Exit } from "../command.js";
import { userDataDirectory, writeKernelSpec } from "../jupyter/kernelspec.js";

export default defineCommand({
  operands: [],
  description: `Registers the kernel for this user, so that Jupyter and VS Code offer it. It needs no Python.
The kernelspec names this Node and this copy of cellflow by their full paths: run it again if either moves.`,
  options: { prefix: { value: "DIR", help: "register it under DIR/share/jupyter instead" } },
  examples: [
    ["cellflow install", "for this user"],
    ["cellflow install --prefix .venv", "for the Jupyter of one virtual environment"],
  ],
  run(_, { prefix }) {
    const folder = writeKernelSpec(
      prefix === undefined ? userDataDirectory() : join(prefix, "share", "jupyter"),
    );
    console.log(`Installed the kernel "${cellflowKernelSpec().display_name}" in ${folder}`);
    return Exit.ok;
  },
});
