// Runs the quick tier on the releases of Node that are named, or on each supported one but this.
import { spawnSync } from "node:child_process";
import { delimiter, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { installNode } from "./node-binary.mjs";

const SUPPORTED = ["20", "22", "24"];
const cwd = fileURLToPath(new URL("..", import.meta.url));
const named = process.argv.slice(2);
const others = SUPPORTED.filter((major) => !process.versions.node.startsWith(`${major}.`));

for (const major of named.length > 0 ? named : others) {
  const node = installNode(major);
  console.log(`The quick tier on Node ${major}`);
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH };
  const args = ["node_modules/vitest/vitest.mjs", "run", "--project", "unit"];
  if (spawnSync(node, args, { cwd, env, stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
