import { execFile } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

/** Makes `folder` a copy of the sample project, with the built cellflow at `root` installed. */
export function setUpProject(folder, root) {
  cpSync(join(import.meta.dirname, "project"), folder, { recursive: true });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/cellflow"), "junction");
  symlinkSync(
    join(root, "node_modules/nodejs-polars"),
    join(folder, "node_modules/nodejs-polars"),
    "junction",
  );
}

/** The outcome of one of the uses in project/use.mjs. */
export async function use(folder, ...args) {
  const { stdout } = await promisify(execFile)(process.execPath, ["use.mjs", ...args], { cwd: folder });
  return JSON.parse(stdout);
}
