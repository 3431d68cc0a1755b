import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { EMPTY_CONTEXT } from "../../cli/flows/context.js";
import { loadPaths } from "../../cli/flows/load.js";
import { temporaryFolder } from "../magics/notebook.js";
import { cellflow, writeTestNotebook } from "./cellflow.js";

/** A list is a notebook's cells. */
export type Files = Record<string, string | Buffer | Parameters<typeof writeTestNotebook>[1]>;

export function writeFiles(files: Files, folder = temporaryFolder()): string {
  for (const [name, contents] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (Array.isArray(contents)) writeTestNotebook(path, contents);
    else writeFileSync(path, contents as string);
  }
  return folder;
}

/** Loads the first of the files, from a folder of its own. */
export function loadFirst(files: Files, config = {}) {
  return loadPaths([join(writeFiles(files), Object.keys(files)[0]!)], { ...EMPTY_CONTEXT, config }, {});
}

export async function cellflowJson(cwd: string, line: string) {
  const { code, stdout, stderr } = await cellflow([...line.split(" "), "--json-out"], { cwd });
  return { code, stdout, stderr, ...JSON.parse(stdout) };
}

const IDENTITY = [
  "-c",
  "user.name=test",
  "-c",
  "user.email=test@example.invalid",
  "-c",
  "commit.gpgsign=false",
];

export const gitArguments = (...args: string[]) => [...IDENTITY, ...args];

export const git = (cwd: string, ...args: string[]) =>
  execFileSync("git", gitArguments(...args), { cwd, encoding: "utf8", stdio: "pipe" }).trim();

export function commitAll(folder: string): string {
  git(folder, "init", "--quiet");
  git(folder, "add", "--all");
  git(folder, "commit", "--quiet", "--message", "A step");
  return git(folder, "rev-parse", "HEAD");
}
