import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { SOURCE_FILE } from "../../src/modules/folder.js";
import { ADAPTER_OPTIONS, adapterMagic } from "../adapter-options.js";
import { defineCommand, UsageError } from "../command.js";
import { parseParameters } from "../notebook/parameters.js";
import { runNotebookFile } from "../notebook/run-file.js";

const located = (path: string) => (existsSync(path) ? realpathSync(path) : resolve(path));

export default defineCommand({
  operands: ["NOTEBOOK"],
  description: `Runs a notebook from top to bottom in a fresh kernel, in the notebook's folder. It needs no Python.
NOTEBOOK is an .ipynb file, or a .ts file in jupytext's percent format.
Progress goes to stderr. With neither --output nor --html, the cells' text goes to stdout.
It stops at the first cell that fails, unless that cell is tagged raises-exception.`,
  options: {
    output: {
      short: "o",
      value: "FILE",
      help: "write the notebook with its outputs; may be NOTEBOOK itself",
    },
    html: { value: "FILE", help: "write it as one self-contained page" },
    parameter: {
      short: "p",
      value: "KEY=VALUE",
      repeats: true,
      help: "set a variable and input: JSON, or else text",
    },
    "allow-errors": { help: "carry on after a cell fails, and exit with 0" },
    timeout: { value: "SECONDS", help: "fail a cell that runs for longer" },
    ...ADAPTER_OPTIONS,
    quiet: { short: "q", help: "print only a failure" },
  },
  examples: [
    ["cellflow run report.ipynb --html report.html", "make a page to share"],
    ["cellflow run report.ipynb -p region=EU -p rate=1.1 -o eu.ipynb", "override the cell tagged parameters"],
  ],
  run([path], { output, html, parameter, timeout, quiet, "allow-errors": allowErrors, ...where }) {
    if (html !== undefined && [path, output].some((other) => other && located(other) === located(html))) {
      throw new UsageError(`--html would overwrite the notebook ${html}. Give the page a name of its own.`);
    }
    if (output !== undefined && SOURCE_FILE.test(output))
      throw new UsageError(`${output} cannot hold outputs. Give --output a name that ends in .ipynb.`);
    const timeoutSeconds = timeout === undefined ? undefined : Number(timeout);
    if (timeoutSeconds !== undefined && !(timeoutSeconds > 0)) {
      throw new UsageError(`--timeout takes a number of seconds above 0, not "${timeout}".`);
    }
    const verbosity = quiet ? "quiet" : (output ?? html) ? "progress" : "outputs";
    const parameters = parseParameters(parameter);
    return runNotebookFile(path!, {
      output,
      html,
      prelude: adapterMagic(where),
      parameters,
      allowErrors,
      timeoutSeconds,
      verbosity,
    });
  },
});
