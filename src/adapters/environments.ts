// Each engine has its own Python environment, so that it cannot conflict with the user's packages.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { CellflowError } from "../base/errors.js";

/** What pip installs. The lower bounds are the versions that the tests run on. */
export const REQUIREMENTS = {
  ray: ["ray>=2.61,<3"],
  dask: ["dask[distributed]>=2026.11"],
  spark: ["pyspark>=4.3,<5", "pyarrow>=26", "pandas"],
} as const;

/** The oldest Python that those packages allow. */
export const OLDEST_PYTHON = { ray: "3.10", dask: "3.10", spark: "3.11" } as const;

export type PythonEngine = keyof typeof REQUIREMENTS;

/** Written last, so that an installation that was cut short does not count. */
export const READY_FILE = "cellflow-requirements.txt";

export function environmentOf(engine: PythonEngine): string {
  if (process.platform === "win32")
    throw new CellflowError(`cellflow cannot use ${engine} on Windows. Use WSL, or the adapter threads.`);
  const { CELLFLOW_ENGINES, XDG_DATA_HOME } = process.env;
  return resolve(
    CELLFLOW_ENGINES || join(XDG_DATA_HOME || join(homedir(), ".local/share"), "cellflow/engines"),
    engine,
  );
}

export const pythonIn = (environment: string): string => join(environment, "bin/python");

/** The Python that has the engine, if there is one. */
export function pythonFor(engine: PythonEngine): string | undefined {
  const environment = environmentOf(engine);
  const isReady = existsSync(join(environment, READY_FILE));
  return process.env.CELLFLOW_PYTHON || (isReady ? pythonIn(environment) : undefined);
}
