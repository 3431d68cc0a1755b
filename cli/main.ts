#!/usr/bin/env node
import { CellflowError, describeLocation, didYouMean } from "../src/base/errors.js";
import { packageVersion } from "../src/base/versions.js";
import { columns, Exit, helpOf, parseCommandLine, UsageError, usageOf, type ExitCode } from "./command.js";
import { runForJson, supervisedCommand } from "./report/supervisor.js";
import { COMMANDS } from "./table.js";

const OVERVIEW = `Usage: cellflow COMMAND [options]

A TypeScript Jupyter kernel in which each cell can be a dataflow module.

Commands:
${columns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))}

"cellflow COMMAND --help" gives a command's options and examples.
Exit codes: 0 done, 1 failed, 2 wrong command line, 130 interrupted.`;

const JSON_OUT = "--json-out";
const isHelp = (word: string) => word === "--help" || word === "-h";

function print(text: string): ExitCode {
  console.log(text);
  return Exit.ok;
}

/** Our own errors and the system's say enough. Any other is a fault in cellflow, and its stack helps to find it. */
function explain(error: unknown): unknown {
  if (error instanceof CellflowError) {
    return error.location ? `${describeLocation(error.location)}: ${error.message}` : error.message;
  }
  return error instanceof Error && "syscall" in error ? error.message : error;
}

async function main([name = "help", ...args]: string[]): Promise<ExitCode> {
  if (name === "--version" || name === "-v") return print(packageVersion("cellflow"));
  // Hamilton takes this option before the command.
  if (name === JSON_OUT && args[0] !== undefined) return main([args[0], name, ...args.slice(1)]);
  if (name === "help" && args[0] !== undefined) return main([args[0], "--help"]);
  if (name === "help" || isHelp(name)) return print(OVERVIEW);
  const flags = args.slice(0, args.includes("--") ? args.indexOf("--") : undefined);
  const wantsJson = flags.some((flag) => flag.replace("_", "-") === JSON_OUT) && !flags.some(isHelp);
  if (wantsJson && supervisedCommand === undefined) return runForJson(name, args);
  if (!Object.hasOwn(COMMANDS, name)) {
    const hint = name.endsWith(".ipynb")
      ? ` Did you mean "cellflow lab ${name}" or "cellflow run ${name}"?`
      : didYouMean(name, Object.keys(COMMANDS));
    console.error(`cellflow: There is no command "${name}".${hint}\n"cellflow --help" lists the commands.`);
    return Exit.usage;
  }

  const command = (await COMMANDS[name]!.load()).default;
  if (flags.some(isHelp)) return print(helpOf(name, command));
  const reports =
    "json-out" in command.options || supervisedCommand ? await import("./report/report.js") : undefined;
  try {
    return await command.run(...parseCommandLine(command, args));
  } catch (error) {
    reports?.sendFailure(error);
    console.error(`cellflow ${name}:`, reports ? reports.failureText(error) : explain(error));
    if (!(error instanceof UsageError)) return Exit.failed;
    console.error(usageOf(name, command));
    return Exit.usage;
  } finally {
    reports?.endSoon();
  }
}

// A reader such as `head` may stop listening. The work still has to finish.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}
process.exitCode = await main(process.argv.slice(2));
