import { spawnSync } from "node:child_process";
import { existsSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";

const IS_WINDOWS = process.platform === "win32";
const REQUIREMENT = "jupyterlab>=4,<5";

/** The folder that holds JupyterLab's programs, or why there is none. */
export type LabSearch = { readonly programs: string } | { readonly problem: string };

export const programIn = (folder: string, name: string) => join(folder, IS_WINDOWS ? `${name}.exe` : name);

function onPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders
    .map((folder) => programIn(folder, name))
    .find((path) => existsSync(path) && statSync(path).isFile());
}

/** A program can be there and not work: a version manager's shim, or a script whose Python has been removed. */
const works = (program: string) => spawnSync(program, ["--version"], { stdio: "ignore" }).status === 0;

function privateEnvironment(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const cache = XDG_CACHE_HOME || (IS_WINDOWS && LOCALAPPDATA) || join(homedir(), ".cache");
  return join(cache, "cellflow", "jupyterlab");
}

/** Finds the JupyterLab on PATH, or else the one in our own virtual environment, which is made if need be. */
export function findOrInstallLab(): LabSearch {
  const installed = onPath("jupyter-lab");
  if (installed && works(installed)) {
    // pipx links only jupyter-lab onto PATH. The other programs are beside the link's target.
    const beside = dirname(realpathSync(installed));
    return { programs: existsSync(programIn(beside, "jupyter-lab")) ? beside : dirname(installed) };
  }

  const environment = privateEnvironment();
  const programs = join(environment, IS_WINDOWS ? "Scripts" : "bin");
  const finished = join(environment, "cellflow-requirements.txt");
  if (existsSync(finished) && works(programIn(programs, "python"))) return { programs };

  const python = ["python3", "python", "py"].map(onPath).find((path) => path !== undefined && works(path));
  if (!python) return { problem: "neither JupyterLab nor Python is on PATH" };
  console.error(`JupyterLab is not on PATH. Installing it, this once, in ${environment}`);
  const succeeds = (program: string, ...args: string[]) =>
    spawnSync(program, args, { stdio: [0, 2, 2] }).status === 0;
  const pip = [
    "-m",
    "pip",
    "install",
    "--quiet",
    "--disable-pip-version-check",
    "--retries",
    "2",
    REQUIREMENT,
  ];
  const problem = !succeeds(python, "-m", "venv", "--clear", environment)
    ? "Python could not make a virtual environment"
    : !succeeds(programIn(programs, "python"), ...pip) && "pip could not install it";
  if (problem) rmSync(environment, { recursive: true, force: true });
  else writeFileSync(finished, `${REQUIREMENT}\n`);
  return problem ? { problem } : { programs };
}
