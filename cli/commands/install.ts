import { join } from "node:path";
import { cellflowKernelSpec } from "../../kernel/kernelspec.js";
import { defineCommand, Exit } from "../command.js";
import { userDataDirectory } from "../jupyter/data-directory.js";
import { writeLabExtension } from "../jupyter/extension.js";
import { writeKernelSpec } from "../jupyter/kernelspec.js";

export default defineCommand({
  operands: [],
  description: `Registers the kernel for this user, so that Jupyter and VS Code offer it, and installs the JupyterLab extension. It needs no Python.
The kernelspec names this Node and this copy of cellflow by their full paths: run it again if either moves, and after an upgrade.`,
  options: { prefix: { value: "DIR", help: "register it under DIR/share/jupyter instead" } },
  examples: [
    ["cellflow install", "for this user"],
    ["cellflow install --prefix .venv", "for the Jupyter of one virtual environment"],
  ],
  run(_, { prefix }) {
    const data = prefix === undefined ? userDataDirectory() : join(prefix, "share", "jupyter");
    const folder = writeKernelSpec(data);
    console.log(`Installed the kernel "${cellflowKernelSpec().display_name}" in ${folder}`);
    console.log(`Installed the JupyterLab extension in ${writeLabExtension(data)}`);
    return Exit.ok;
  },
});
