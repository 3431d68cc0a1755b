// The project as someone who installs it finds it: a git repository that has not been built.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { commitAll } from "../cli/flows.js";
import { ROOT } from "./tools.js";

/** An install from git fetches every development dependency and builds, so it depends on the network. */
export const INSTALL_MS = 600_000;

/** Commits the work tree as it is now to a new repository in `folder`, and gives the commit. */
export function snapshotInto(folder: string): string {
  const listing = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: ROOT,
  });
  for (const name of listing.toString().split("\0"))
    if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(folder, name));
  return commitAll(folder);
}

/** Without what `npm run` and vitest add, through which this checkout could be found. */
export function outsideEnvironment(): NodeJS.ProcessEnv {
  const isAdded = (key: string) =>
    /^(npm_(package|lifecycle|config_(local_)?prefix)|NODE_PATH|NODE_ENV)/.test(key);
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([key]) => !isAdded(key))),
    PATH: process.env
      .PATH!.split(delimiter)
      .filter((folder) => !folder.startsWith(ROOT))
      .join(delimiter),
    npm_config_audit: "false",
    npm_config_fund: "false",
    npm_config_update_notifier: "false",
    npm_config_prefer_offline: "true",
  };
}

export function attempt(cwd: string, [command, ...args]: string[], env = outsideEnvironment()) {
  const { status, stdout, stderr, error } = spawnSync(command!, args, { cwd, env, encoding: "utf8" });
  if (error) throw error;
  return { status, stdout, output: stdout + stderr };
}

/** Gives stdout, and fails with all that was printed if the command does. */
export function succeed(...args: Parameters<typeof attempt>): string {
  const { status, stdout, output } = attempt(...args);
  if (status !== 0) throw new Error(`${args[1].join(" ")} failed:\n${output}`);
  return stdout;
}
