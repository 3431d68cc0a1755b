// Installs what the integration tests need beyond Node: Jupyter in .venv/, Node 24 and tslab beside it, Chromium,
// Java, and the engines in .venv-engines/.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { installNode } from "./node-binary.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const venv = join(root, ".venv");
const BROWSERS = ["chromium", "chromium-browser", "google-chrome"];
const ENGINES = {
  ray: ["ray==2.61.0"],
  dask: ["dask[distributed]==2026.11.0"],
  spark: ["pyspark==4.3.0", "pyarrow==26.0.1", "pandas==3.1.2"],
};

function fail(message) {
  console.error(message);
  process.exit(1);
}

function run(command, args, advice) {
  if (spawnSync(command, args, { cwd: root, stdio: "inherit" }).status !== 0) {
    fail(`"${command} ${args.join(" ")}" failed. ${advice}`);
  }
}

function installPythonTools() {
  const requirements = join(root, "test/integration/requirements.txt");
  const installed = join(venv, "installed-requirements.txt");
  if (existsSync(installed) && readFileSync(installed).equals(readFileSync(requirements))) return;
  const advice = "The integration tests need Python 3.11 or later, with venv and pip.";
  if (!existsSync(join(venv, "bin/pip"))) run("python3", ["-m", "venv", venv], advice);
  run(
    join(venv, "bin/pip"),
    ["install", "--quiet", "--disable-pip-version-check", "-r", requirements],
    advice,
  );
  writeFileSync(installed, readFileSync(requirements));
}

// A peer of cellflow's, which its users install for themselves if they want it.
function installTslab() {
  const prefix = join(venv, "tslab");
  if (existsSync(join(prefix, "node_modules/tslab/bin/tslab"))) return;
  const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--no-package-lock"];
  run("npm", ["install", "--prefix", prefix, ...flags, "tslab@1.0.22"], "cellflow/tslab is tested in tslab.");
}

const isOnPath = (name) =>
  (process.env.PATH ?? "").split(delimiter).some((folder) => existsSync(join(folder, name)));

function aptInstall(packages, need, advice) {
  if (process.getuid?.() !== 0 || !isOnPath("apt-get")) fail(`The integration tests need ${need}. ${advice}`);
  process.env.DEBIAN_FRONTEND = "noninteractive";
  run("apt-get", ["update", "-qq"], advice);
  run("apt-get", ["install", "-qq", "--no-install-recommends", ...packages], advice);
}

function installJava() {
  if (process.env.JAVA_HOME || isOnPath("java")) return;
  aptInstall(["default-jre-headless"], "Java", "Install Java 17 or later, for Spark.");
}

/** By the command that users have. They install side by side, while the rest does. */
async function installEngine([engine, pins]) {
  const args = ["dist/cli/main.js", "setup", engine, ...pins.flatMap((pin) => ["--with", pin])];
  const env = { ...process.env, CELLFLOW_ENGINES: join(root, ".venv-engines") };
  const [code] = await once(spawn(process.execPath, args, { cwd: root, env, stdio: "inherit" }), "exit");
  if (code !== 0) fail(`"cellflow setup ${engine}" failed.`);
}

function installChromium() {
  if (process.env.CHROMIUM || BROWSERS.some(isOnPath)) return;
  const advice = "Install Chromium or Chrome, and put it on PATH or name it in the variable CHROMIUM.";
  aptInstall(["chromium", "fonts-dejavu-core"], "a browser", advice);
}

const engines = Object.entries(ENGINES).map(installEngine);
installPythonTools();
installNode(24);
installTslab();
installChromium();
installJava();
await Promise.all(engines);
