// Other releases of Node to test on, kept in .venv/.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The package `node` only installs a binary from a script. As a dependency it would take over `node` in npm scripts. */
export function installNode(major) {
  const prefix = fileURLToPath(new URL(`../.venv/node${major}`, import.meta.url));
  const node = join(prefix, `node_modules/node${major}/bin/node`);
  if (existsSync(node)) return node;
  const isAppleSilicon = process.platform === "darwin" && process.arch === "arm64";
  const binary = `node${major}@npm:node-${isAppleSilicon ? "bin-" : ""}${process.platform}-${process.arch}@${major}`;
  const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--no-package-lock"];
  const { status } = spawnSync("npm", ["install", "--prefix", prefix, ...flags, binary], {
    stdio: "inherit",
  });
  if (status !== 0) throw new Error(`Could not install ${binary}.`);
  return node;
}
