import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import {
  environmentOf,
  OLDEST_PYTHON,
  pythonIn,
  READY_FILE,
  REQUIREMENTS,
  type PythonEngine,
} from "../../src/adapters/environments.js";
import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { defineCommand, Exit, UsageError } from "../command.js";

const ENGINES = Object.keys(REQUIREMENTS);

function run(command: string, args: readonly string[], advice: string): void {
  if (spawnSync(command, args, { stdio: ["ignore", 2, 2] }).status !== 0)
    throw new CellflowError(`"${[command, ...args].join(" ")}" failed. ${advice}`);
}

const packageOf = (requirement: string) => /^[\w.-]*/.exec(requirement)?.[0].toLowerCase();

/** A pin replaces our own bounds on its package, since a cluster may run any version. */
function requirementsOf(engine: PythonEngine, pins: readonly string[]): string[] {
  const own = REQUIREMENTS[engine].map((each) =>
    pins.some((pin) => packageOf(pin) === packageOf(each)) ? each.replace(/[<>=].*/, "") : each,
  );
  return [...own.filter((each) => !pins.some((pin) => pin.startsWith(`${each}=`))), ...pins];
}

function setUp(engine: PythonEngine, python: string | undefined, pins: readonly string[]): void {
  const environment = environmentOf(engine);
  const ready = join(environment, READY_FILE);
  const requirements = requirementsOf(engine, pins);
  const wanted = `${requirements.join("\n")}\n`;
  // One that works is only added to, so that a mistyped requirement leaves it working.
  const isKept = python === undefined && existsSync(ready) && existsSync(pythonIn(environment));
  if (!isKept) {
    const advice = `${engine} needs Python ${OLDEST_PYTHON[engine]} or later, with venv. Name one with --python.`;
    // Before the environment is cleared.
    const check = `import sys; sys.exit(sys.version_info < (${OLDEST_PYTHON[engine].replace(".", ", ")}))`;
    if (spawnSync(python ?? "python3", ["-c", check]).status !== 0) throw new CellflowError(advice);
    run(python ?? "python3", ["-m", "venv", "--clear", environment], advice);
  }
  if (!isKept || readFileSync(ready, "utf8") !== wanted) {
    console.error(`Installing ${requirements.join(", ")}`);
    // Python compiles the few files that are used as it meets them, which is quicker than all of them now.
    const flags = [
      "--disable-pip-version-check",
      "--no-compile",
      ...(process.stderr.isTTY ? [] : ["--quiet"]),
    ];
    run(
      pythonIn(environment),
      ["-m", "pip", "install", ...flags, ...requirements],
      "pip's own message is above.",
    );
    writeFileSync(ready, wanted);
  }
  console.log(`${engine} is set up in ${environment}`);
  if (engine === "spark" && !process.env.JAVA_HOME && spawnSync("java", ["-version"]).status !== 0)
    console.error("Spark also needs Java 17 or later, on the PATH or named by JAVA_HOME.");
}

function setUpPapermill(python = process.platform === "win32" ? "python" : "python3"): void {
  const script = fileURLToPath(new URL("../../src/adapters/python/cellflow_papermill.py", import.meta.url));
  run(python, ["-B", script], "Name the Python that has papermill with --python.");
}

export default defineCommand({
  operands: ["ENGINE..."],
  description: `Installs ${ENGINES.join(", ")} from PyPI, each in a Python environment of its own, for %adapter and --adapter.
They go to ~/.local/share/cellflow/engines, or to the folder that CELLFLOW_ENGINES names.
"cellflow setup papermill" lets the papermill that you have pass parameters to cellflow notebooks.`,
  options: {
    python: { value: "COMMAND", help: "the Python to build on; the default is python3" },
    with: { value: "REQUIREMENT", repeats: true, help: "a further requirement for pip, such as a version" },
  },
  examples: [
    ["cellflow setup dask", "make %adapter dask work"],
    ["cellflow setup ray --python python3.12 --with ray==2.61.0", "match the versions of a cluster"],
  ],
  run(engines, { python, with: pins }) {
    const unknown = engines.find((engine) => ![...ENGINES, "papermill"].includes(engine));
    if (unknown === "threads" || unknown === "local")
      throw new UsageError(`${unknown} needs nothing installed.`);
    if (unknown !== undefined)
      throw new UsageError(
        `There is no engine "${unknown}".${didYouMean(unknown, ENGINES) || ` Choose from ${ENGINES.join(", ")}.`}`,
      );
    for (const engine of engines) {
      if (engine === "papermill") setUpPapermill(python);
      else setUp(engine as PythonEngine, python, pins);
    }
    return Exit.ok;
  },
});
