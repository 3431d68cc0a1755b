// What can be told of a shell command without running it.
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { statOf } from "../../src/base/paths.js";
import { fileStamp, type FileReads } from "../../src/tracking/file-reads.js";

export const IS_WINDOWS = process.platform === "win32";

const VARIABLE = IS_WINDOWS ? /[%!]([a-z_]\w*)[%!]/gi : /\$\{?([a-z_]\w*)\}?/gi;
const WORD = /(>\s*)?((?:"[^"]*"|'[^']*'|\\ |[^\s"';&|<>()`=])+)/g;
const CMD_BUILT_INS =
  /^(cd|cls|copy|date|del|dir|echo|exit|md|mkdir|move|path|rd|ren|rmdir|set|time|type|ver|vol)$/i;

/** The names of the environment's variables that the command mentions. */
export const variablesIn = (command: string): string[] =>
  Array.from(command.matchAll(VARIABLE), ([, name]) => name!);

/** The regular files that the command's words name, as they are now. What follows `>` is not read. */
export function filesIn(command: string, env: NodeJS.ProcessEnv): FileReads {
  const expand = (text: string) => text.replace(VARIABLE, (_, name: string) => env[name] ?? "");
  const files: FileReads = new Map();
  for (const [, redirection, word] of command.matchAll(WORD)) {
    if (redirection) continue;
    const path = resolve(
      word!
        .replace(/^~(?=\/)/, () => "${HOME}")
        .replace(
          /'([^']*)'|"([^"]*)"|[^"']+/g,
          (bare, single?: string, double?: string) => single ?? expand(double ?? bare.replaceAll("\\ ", " ")),
        ),
    );
    if (isFile(path)) files.set(path, fileStamp(path));
  }
  return files;
}

const isFile = (path: string) => statOf(path)?.isFile() ?? false;

/** Whether the shell can parse the command, and knows its first word. */
export function isCommand(command: string, env: NodeJS.ProcessEnv): boolean {
  const first = /^[^\s;&|<>]*/.exec(command)![0];
  // Looking up such a word could run a part of it.
  if (/[(`]/.test(first)) return first.startsWith("$(");
  if (IS_WINDOWS)
    return (
      CMD_BUILT_INS.test(first) || isFile(first) || spawnSync("where", ["/q", first], { env }).status === 0
    );
  const check = `/bin/sh -n -c "$1" && command -v ${first}`;
  const { stdout, error } = spawnSync("/bin/sh", ["-c", check, "sh", command], { env });
  return error !== undefined || stdout.length > 0;
}
