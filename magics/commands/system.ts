import { spawn } from "node:child_process";
import { once } from "node:events";
import { CellflowError, didYouMean, messageOf, SourceError } from "../../src/base/errors.js";
import { listBundle } from "../../src/render/report.js";
import type { CellResult } from "../session/host.js";
import { evaluateExpression, runPlainCode } from "../session/plain-cell.js";
import type { Run } from "../session/run.js";
import type { Magic } from "./magic.js";
import { filesIn, IS_WINDOWS, isCommand, variablesIn } from "./shell-words.js";

const CAPTURE = /^([\w$]+) := (.*)$/s;
const PLACEHOLDER = /\\.|\{\{|\}\}|\$\$|\$\{[^{}]*\}|\$([a-z_]\w*)|\{([^{}]+)\}|["']/gi;

/** The value of an expression, boxed, or nothing if it is not one of the notebook's: `{print $1}` is awk's. */
async function valueOf(source: string, run: Run): Promise<CellResult | undefined> {
  try {
    return await evaluateExpression(run, source);
  } catch (error) {
    if (error instanceof SourceError || error instanceof ReferenceError) return undefined;
    throw error;
  }
}

/** Replaces `{expression}` and `$name`, as IPython does. `insert` is told the quote that the place is in. */
async function interpolate(
  line: string,
  run: Run,
  insert: (value: unknown, quote: string) => string,
): Promise<string> {
  const { scope } = run.view.evaluator;
  let [text, end, quote] = ["", 0, ""];
  for (const { 0: token, 1: name, 2: expression, index } of line.matchAll(PLACEHOLDER)) {
    if (token === quote) quote = "";
    else if (quote === "" && /^["']$/.test(token)) quote = token;
    const isName =
      name !== undefined && quote !== "'" && (scope.variables.has(name) || scope.meansNode(name));
    const source = isName ? name : expression?.match(/^[\d,.]+$/) ? undefined : expression;
    const found = source === undefined ? undefined : await valueOf(source, run);
    text +=
      line.slice(end, index) +
      (found ? insert(found.value, quote) : /^([{}$])\1$/.test(token) ? token[0] : token);
    end = index + token.length;
  }
  return text + line.slice(end);
}

/** Values travel in the environment, so the shell never reads them as syntax. */
async function shellCommand(
  line: string,
  run: Run,
): Promise<{ command: string; values: Record<string, string> }> {
  const values: Record<string, string> = {};
  const reference = (value: unknown, quote: string) => {
    const name = `CELLFLOW_VALUE_${Object.keys(values).length}`;
    values[name] = String(value);
    const expansion = IS_WINDOWS ? `!${name}!` : `\${${name}}`;
    return quote === '"' ? expansion : `${quote}"${expansion}"${quote}`;
  };
  const command = await interpolate(line, run, (value, quote) =>
    Array.isArray(value) && quote === ""
      ? value.map((item) => reference(item, quote)).join(" ")
      : reference(value, quote),
  );
  return { command, values };
}

/** The cell's line, if it is written with `!` and also parses as TypeScript. */
async function asTypeScript(command: string, line: number, { cell }: Run): Promise<string | undefined> {
  const text = cell.code.split(/\r\n?|\n/)[line - 1]?.trim();
  if (!text?.endsWith(`!${command}`)) return undefined;
  const { parseLoosely, syntaxErrorsOf } = await import("../../src/compiler/parse.js");
  return syntaxErrorsOf(parseLoosely(text)).length === 0 ? text : undefined;
}

export const system: Magic = {
  kind: "line",
  name: "system",
  usage: "COMMAND",
  takesRawLine: true,
  summary:
    "Runs a shell command. A line !COMMAND is short for it, unless its first word is a name in the notebook.",
  details:
    "{expression} and $name put in a value as one argument, or a list as one each. {{, }} and $$ are the plain signs.\nconst lines = !COMMAND keeps the lines of its output.",
  example: "%system echo {1 + 1}",
  isReadOnly: ({ words: [line = ""] }) => !CAPTURE.test(line),
  footprint: ({ words: [line = ""] }) => ({ variables: CAPTURE.exec(line)?.slice(1, 2) }),
  async run({ words: [line = ""], line: lineNumber }, context) {
    const { signal, out, view, runCode } = context;
    const [, variable, written = line] = CAPTURE.exec(line) ?? [];
    if (written === "") throw new CellflowError("%system needs a command, as in !ls.");
    const { command, values } = await shellCommand(written, context);
    const env = { ...process.env, ...values };
    const source = await asTypeScript(written, lineNumber, context);
    // A misspelt name after `!` has to fail as it does anywhere else.
    if (source !== undefined && !isCommand(command, env))
      return runPlainCode(context, "\n".repeat(lineNumber - 1) + source);
    const names = variablesIn(command).filter((name) => !Object.hasOwn(values, name));
    if (names.length > 0) view.use({ variables: names.map((name) => `process.env.${name}`) });
    const [shell, ...flags] = IS_WINDOWS
      ? ["cmd.exe", "/d", "/v:on", "/s", "/c", `"${command}"`]
      : ["/bin/sh", "-c", command];
    // In a group of its own, an interrupt reaches all of a pipeline.
    const child = spawn(shell!, flags, {
      env,
      stdio: ["ignore", "pipe", "pipe"],
      detached: !IS_WINDOWS,
      windowsVerbatimArguments: true,
    });
    const stop = () =>
      IS_WINDOWS || child.pid === undefined ? child.kill() : process.kill(-child.pid, "SIGTERM");
    signal?.addEventListener("abort", stop);
    let captured = "";
    child.stdout
      .setEncoding("utf8")
      .on("data", (text: string) => (variable ? (captured += text) : process.stdout.write(text)));
    child.stderr.setEncoding("utf8").on("data", (text: string) => process.stderr.write(text));
    const [code, killedBy] = (await once(child, "close")
      .catch((error: unknown) => {
        throw new CellflowError(`Could not start a shell: ${messageOf(error)}`);
      })
      .finally(() => signal?.removeEventListener("abort", stop))) as [number | null, string | null];
    signal?.throwIfAborted();
    const files = filesIn(command, env);
    if (files.size > 0) view.use({ files });
    if (code !== 0) out.warn(`The command ended with ${code === null ? killedBy : `the exit code ${code}`}.`);
    const lines = captured === "" ? [] : captured.replace(/\r?\n$/, "").split(/\r?\n/);
    if (variable)
      await runCode(`${"\n".repeat(lineNumber - 1)}let ${variable}: string[] = ${JSON.stringify(lines)};`);
    return undefined;
  },
};

export const env: Magic = {
  kind: "line",
  name: "env",
  aliases: ["set_env"],
  usage: "[NAME[=VALUE]]",
  takesRawLine: true,
  summary: "Lists the environment's variables, shows one, or sets one.",
  details: "A value may hold {expression} and $name. The list hides the values whose names suggest a secret.",
  example: "%env REGION=eu",
  footprint: ({ words: [line = ""] }) => ({ variables: [`process.env.${/^\w*/.exec(line)![0]}`] }),
  async run({ words: [line = ""], line: lineNumber }, context) {
    const isSecret = (name: string) => /key|token|secret|passw|credential/i.test(name);
    if (line === "") {
      const shown = (name: string, value = "") =>
        isSecret(name) ? "<hidden>" : value.replace(/(?<=:\/\/)[^/@\s]+(?=@)/g, "<hidden>");
      const rows = Object.keys(process.env)
        .sort()
        .map((name) => [name, shown(name, process.env[name])]);
      return context.out.display(listBundle({ columns: ["variable", "value"], rows }));
    }
    const [, name, written] = /^([a-z_]\w*)(?:(?:\s*=\s*|\s+)(.*))?$/is.exec(line) ?? [];
    if (name === undefined)
      throw new CellflowError("Write %env NAME=VALUE, with letters, digits and _ in the name.");
    // As plain code, so that nodes and the page see it as they see process.env.
    const runCode = (code: string) => context.runCode("\n".repeat(lineNumber - 1) + code);
    if (written === undefined && process.env[name] === undefined)
      throw new CellflowError(
        `The environment has no variable ${name}.${didYouMean(name, Object.keys(process.env))}`,
      );
    if (written === undefined) return runCode(`process.env.${name}`);
    const value = await interpolate(written, context, String);
    await runCode(`process.env.${name} = ${JSON.stringify(value)};`);
    context.out.say(`env: ${name}=${isSecret(name) ? "<hidden>" : value}`);
    return undefined;
  },
};
