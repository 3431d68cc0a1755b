import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, dirname, join, win32 } from "node:path";
import { CellflowError, messageOf } from "../../src/base/errors.js";
import { unquotePath } from "../syntax/words.js";
import type { Magic } from "./magic.js";

const QUIET = { npm_config_audit: "false", npm_config_fund: "false", npm_config_update_notifier: "false" };

type Machine = Pick<NodeJS.Process, "execPath" | "platform" | "env">;

/** A kernel may have no PATH, so the npm that came with this Node goes first. No shell is involved. */
export function npmCommand({ execPath, platform, env }: Machine = process): [string, ...string[]] {
  const bin = dirname(execPath);
  // On Windows `npm` is npm.cmd, which only a shell can start. Its script lies beside it.
  const onPath = platform === "win32" ? (env.PATH ?? "").split(win32.delimiter) : [];
  const script = [bin, join(bin, "../lib"), ...onPath.filter((folder) => existsSync(join(folder, "npm.cmd")))]
    .map((root) => join(root, "node_modules/npm/bin/npm-cli.js"))
    .find(existsSync);
  return script ? [execPath, script] : ["npm"];
}

export const npm: Magic = {
  kind: "line",
  name: "npm",
  usage: "install PACKAGE...",
  passesFlagsOn: true,
  summary: "Runs npm in the notebook's folder.",
  details: "A package that has already been imported keeps its version until the kernel restarts.",
  example: "%npm --version",
  isReadOnly: true,
  async run({ words }, { view: { evaluator }, signal }) {
    if (words.length === 0) throw new CellflowError("%npm needs a command, as in %npm install d3-array.");
    const [command, ...first] = npmCommand();
    const PATH = [dirname(process.execPath), process.env.PATH].filter(Boolean).join(delimiter);
    const options = { cwd: evaluator.directory, env: { ...QUIET, ...process.env, PATH }, signal };
    const child = spawn(command, [...first, ...words.map(unquotePath)], {
      ...options,
      stdio: ["ignore", "pipe", "pipe"],
    });
    child.stdout.setEncoding("utf8").on("data", (text: string) => process.stdout.write(text));
    child.stderr.setEncoding("utf8").on("data", (text: string) => process.stderr.write(text));
    const [code] = (await once(child, "close").catch((error: unknown) => {
      throw new CellflowError(`Could not run npm: ${messageOf(error)}`);
    })) as [number | null];
    if (code !== 0) throw new CellflowError(`npm ${words[0]} failed, with the exit code ${code}.`);
  },
};
