// Installs the peers into .venv-bench/ when they are first needed, and says how to start their kernels.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const HOME = fileURLToPath(new URL("../../../.venv-bench", import.meta.url));
const REQUIREMENTS = fileURLToPath(new URL("../requirements.txt", import.meta.url));
const NPM_PEERS = ["tslab@1.0.22", "deno@2.9.6"];

/** No peer calls home, and none reads or writes the user's own settings. */
const env = {
  DENO_NO_UPDATE_CHECK: "1",
  DENO_DIR: join(HOME, "deno"),
  OTEL_DENO: "false",
  HAMILTON_TELEMETRY_ENABLED: "false",
  IPYTHONDIR: join(HOME, "ipython"),
};

function run(command, args, advice) {
  if (spawnSync(command, args, { stdio: "inherit" }).status !== 0) {
    throw new Error(`"${command} ${args.join(" ")}" failed. ${advice}`);
  }
}

function installOnce(receiptName, wanted, install) {
  const receipt = join(HOME, receiptName);
  if (existsSync(receipt) && readFileSync(receipt, "utf8") === wanted) return;
  console.error(`Installing ${wanted.trim().split("\n").join(", ")} into ${HOME}`);
  install();
  writeFileSync(receipt, wanted);
}

function python() {
  installOnce("installed-from-pypi.txt", readFileSync(REQUIREMENTS, "utf8"), () => {
    const advice = "The benchmarks need Python 3.10 or later, with venv and pip.";
    if (!existsSync(join(HOME, "bin/pip"))) run("python3", ["-m", "venv", HOME], advice);
    run(
      join(HOME, "bin/pip"),
      ["install", "--quiet", "--disable-pip-version-check", "-r", REQUIREMENTS],
      advice,
    );
  });
  return join(HOME, "bin/python");
}

function npmPackage(name) {
  installOnce("installed-from-npm.txt", NPM_PEERS.join("\n"), () => {
    const flags = [
      "--ignore-scripts",
      "--no-audit",
      "--no-fund",
      "--no-package-lock",
      "--no-update-notifier",
    ];
    run(
      "npm",
      ["install", "--prefix", join(HOME, "npm"), ...flags, ...NPM_PEERS],
      "They are benchmark peers.",
    );
  });
  return join(HOME, "npm/node_modules", name);
}

/** The program itself, since the package's own command is a script that starts Node first. */
function deno() {
  const platforms = npmPackage("@deno");
  return join(platforms, readdirSync(platforms)[0], "deno");
}

const FILE = "{connection_file}";

/** The commands are those of the kernelspecs that the peers install. */
export const PEERS = {
  tslab: () => ({
    argv: [process.execPath, npmPackage("tslab/bin/tslab"), "kernel", "--config-path", FILE],
    env,
  }),
  Deno: () => ({ argv: [deno(), "jupyter", "--kernel", "--conn", FILE], env }),
  ipykernel: () => ({
    argv: [python(), "-Xfrozen_modules=off", "-m", "ipykernel_launcher", "-f", FILE],
    env,
  }),
};

export function describePeers() {
  const pinned = [...NPM_PEERS, ...readFileSync(REQUIREMENTS, "utf8").trim().split("\n")];
  return `Peers: ${pinned.map((pin) => pin.replace(/@|==/, " ")).join(", ")}.`;
}

export function requireGraphviz() {
  if (spawnSync("dot", ["-V"]).status !== 0) {
    throw new Error(
      "Hamilton draws with Graphviz. Install it (apt-get or brew install graphviz), so that dot is on PATH.",
    );
  }
}
