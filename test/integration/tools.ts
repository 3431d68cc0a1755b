// Where scripts/setup-integration.mjs puts the tools that the integration tests use.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium, type Browser } from "playwright-core";
import { CLI } from "../cli/cellflow.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const VENV_BIN = join(ROOT, ".venv/bin");
export const PYTHON = join(VENV_BIN, "python");
export const NODE_24 = join(ROOT, ".venv/node24/node_modules/node24/bin/node");
export const TSLAB = join(ROOT, ".venv/tslab/node_modules/tslab/bin/tslab");

/** An environment in which Jupyter keeps everything under `home`, and finds the cellflow kernel there. */
export function jupyterEnvironment(home: string, { withKernel = true } = {}): NodeJS.ProcessEnv {
  const env = {
    ...process.env,
    JUPYTER_CONFIG_DIR: join(home, "config"),
    JUPYTER_DATA_DIR: join(home, "data"),
    JUPYTER_RUNTIME_DIR: join(home, "runtime"),
    IPYTHONDIR: join(home, "ipython"),
  };
  if (withKernel) execFileSync(process.execPath, [CLI, "install"], { env });
  return env;
}

export function launchBrowser(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!executablePath) throw new Error("No Chromium on PATH. Run: node scripts/setup-integration.mjs");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", "--disable-sync"] });
}

/** Screenshots are kept, to be looked at. */
export const screenshotPath = (name: string) => join(ROOT, "test-results", `${name}.png`);
