import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { KERNEL_NAME } from "../../kernel/kernelspec.js";
import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { defineCommand, Exit, UsageError, type ExitCode } from "../command.js";
import { writeAtomically } from "../files.js";
import { writeLabExtension } from "../jupyter/extension.js";
import { findOrInstallLab, programIn } from "../jupyter/find-lab.js";
import { writeKernelSpec } from "../jupyter/kernelspec.js";
import { kernelspecMetadata, writeNotebook } from "../notebook/ipynb.js";

const SHIPPED_NOTEBOOKS = fileURLToPath(new URL("../../../notebooks", import.meta.url));
const HOW_TO_GET_JUPYTER = `To work in notebooks, install Python 3 with venv and pip (on Debian and Ubuntu: apt install python3-venv)
and run this command again. Or run "cellflow install" and open the notebook in VS Code.`;

/** Without a news URL, JupyterLab would still ask whether to fetch news. */
const SETTINGS = {
  "@jupyterlab/apputils-extension:notification": { fetchNews: "false", checkForUpdates: false },
};

/** JupyterLab hides the saved graphs of a notebook that it does not trust. Only our own examples are vouched for. */
function trustExamples(programs: string, opened: string): void {
  if (!existsSync(SHIPPED_NOTEBOOKS)) return;
  const folder = realpathSync(SHIPPED_NOTEBOOKS);
  if (![opened, dirname(opened), join(opened, "notebooks")].includes(folder)) return;
  const examples = readdirSync(folder).filter((name) => name.endsWith(".ipynb"));
  if (examples.length === 0) return;
  spawnSync(programIn(programs, "jupyter-trust"), examples, { cwd: folder, stdio: "ignore" });
}

async function serve(programs: string, args: string[]): Promise<ExitCode> {
  // The kernel, the extension and the settings are for this server alone, which leaves the user's own as they are.
  const data = mkdtempSync(join(tmpdir(), "cellflow-lab-"));
  try {
    writeKernelSpec(data);
    writeLabExtension(data);
    writeAtomically(join(data, "labconfig", "default_setting_overrides.json"), JSON.stringify(SETTINGS));
    const before = (paths: string | undefined) => [data, paths].filter(Boolean).join(delimiter);
    const { JUPYTER_PATH, JUPYTER_CONFIG_PATH } = process.env;
    const lab = spawn(programIn(programs, "jupyter-lab"), args, {
      stdio: "inherit",
      env: {
        ...process.env,
        JUPYTER_PATH: before(JUPYTER_PATH),
        JUPYTER_CONFIG_PATH: before(JUPYTER_CONFIG_PATH),
      },
    });
    // A terminal sends Ctrl-C to JupyterLab too, which asks before it stops.
    process.on("SIGINT", () => process.stdin.isTTY || lab.kill());
    for (const signal of ["SIGTERM", "SIGHUP"]) process.on(signal, () => lab.kill());
    const [code] = await once(lab, "exit");
    return code === 0 ? Exit.ok : Exit.failed;
  } finally {
    rmSync(data, { recursive: true, force: true });
  }
}

async function runWithoutJupyter(problem: string, path: string): Promise<ExitCode> {
  const apology = `JupyterLab cannot be started: ${problem}.`;
  if (!path.endsWith(".ipynb") || !existsSync(path))
    throw new CellflowError(`${apology}\n${HOW_TO_GET_JUPYTER}`);
  console.error(`${apology} Running the notebook without it.`);
  const name = basename(path, ".ipynb");
  const isOthers = (page: string) =>
    existsSync(page) && !readFileSync(page, "utf8").includes('<meta name="generator" content="cellflow">');
  let html = `${name}.html`;
  for (let copy = 2; isOthers(html); copy++) html = `${name}-${copy}.html`;
  const { runNotebookFile } = await import("../notebook/run-file.js");
  const exitCode = await runNotebookFile(path, { html, verbosity: "progress" });
  console.error(`\nOpen ${resolve(html)} in a browser to read the results.\n${HOW_TO_GET_JUPYTER}`);
  return exitCode;
}

function createNotebook(path: string): void {
  const cell = {
    cell_type: "code",
    execution_count: null,
    id: "first",
    metadata: {},
    outputs: [],
    source: [],
  };
  writeNotebook(path, {
    cells: [cell],
    metadata: { kernelspec: kernelspecMetadata() },
    nbformat: 4,
    nbformat_minor: 5,
  });
  console.error(`Created ${path}`);
}

export default defineCommand({
  operands: ["[NOTEBOOK]"],
  description: `Opens JupyterLab with the kernel and the extension, on a notebook or a folder. A notebook that does not exist is created.
It uses the JupyterLab on PATH, or else installs one in a virtual environment of its own.
With no Python either, it runs the notebook and writes the results as an HTML page.`,
  options: {
    port: { value: "PORT", help: "listen on this port" },
    "no-browser": { help: "print the address instead of opening a browser" },
  },
  examples: [
    ["cellflow lab", "open this folder"],
    ["cellflow lab analysis.ipynb", "open or create a notebook"],
  ],
  run([path = "."], { port, "no-browser": noBrowser }) {
    if (port !== undefined && !(/^\d+$/.test(port) && Number(port) < 2 ** 16)) {
      throw new UsageError(`--port takes a number up to 65535, not "${port}".`);
    }
    if (!existsSync(path) && !path.endsWith(".ipynb")) {
      const hint = didYouMean(basename(path), existsSync(dirname(path)) ? readdirSync(dirname(path)) : []);
      throw new CellflowError(
        `There is no file or folder ${path}.${hint || " A new notebook's name ends in .ipynb."}`,
      );
    }
    const lab = findOrInstallLab();
    if ("problem" in lab) return runWithoutJupyter(lab.problem, path);

    if (!existsSync(path)) createNotebook(path);
    trustExamples(lab.programs, realpathSync(path));
    return serve(lab.programs, [
      resolve(path),
      `--MappingKernelManager.default_kernel_name=${KERNEL_NAME}`,
      "--LabApp.news_url=None",
      "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
      ...(port === undefined ? [] : [`--port=${port}`]),
      ...(noBrowser ? ["--no-browser"] : []),
      ...(process.getuid?.() === 0 ? ["--allow-root"] : []),
    ]);
  },
});
