#!/usr/bin/env node
// The command line for pre-commit, which keeps one clone per commit: the first run builds that clone.
// Its `language: node` would install globally from git. npm then prepares the package in the very folder
// that it is still unpacking, and fails at random with ENOTEMPTY.
import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const inClone = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

function runOrExit(script, args = []) {
  const { status } = spawnSync(process.execPath, [inClone(script), ...args], { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

// Written last, so that an interrupted set-up starts again.
const builtMark = inClone("node_modules/.cellflow-built");
if (!existsSync(builtMark)) {
  runOrExit("scripts/setup.mjs");
  writeFileSync(builtMark, "");
}
runOrExit("dist/cli/main.js", process.argv.slice(2));
