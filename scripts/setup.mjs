// Makes a fresh clone ready: installs the dependencies if the lockfile is newer than they are, then builds.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const modifiedAt = (path) => statSync(root + path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modifiedAt("node_modules/.package-lock.json") < modifiedAt("package-lock.json")) {
  // As `prepare`, this inherits the flags of the install or pack that it is part of.
  const install =
    "npm install --global=false --dry-run=false --include=dev --ignore-scripts --no-audit --no-fund";
  const { status } = spawnSync(install, { cwd: root, stdio: "inherit", shell: true });
  if (status !== 0) process.exit(status ?? 1);
}
await import("./build.mjs");
