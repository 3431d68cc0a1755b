// With --json-out a command runs in a child, whose stdout is our stderr and whose report comes through a pipe of
// its own. So stdout holds JSON alone, even if users' code starts a program that prints, exits or crashes.
import { spawn, type StdioOptions } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { Exit, type ExitCode } from "../command.js";

export const JSON_FORMAT = 1;

const MAIN = fileURLToPath(new URL("../main.js", import.meta.url));
const REPORT_DESCRIPTOR = 3;

/** The command that this process reports on, if it is such a child. Its own children are not. */
export const supervisedCommand = process.env.CELLFLOW_REPORTS_ON;
delete process.env.CELLFLOW_REPORTS_ON;

// A parent that is killed cannot pass that on. A thread watches for it, since users' code may never yield.
if (supervisedCommand !== undefined) {
  const watch = `setInterval(() => process.ppid === ${process.ppid} || process.kill(process.pid, "SIGKILL"), 100)`;
  new Worker(watch, { eval: true, execArgv: [] }).unref();
}

export function sendReport(jsonFor: (command: string) => string): void {
  if (supervisedCommand !== undefined) writeFileSync(REPORT_DESCRIPTOR, jsonFor(supervisedCommand));
}

/** Runs a cellflow command line in a child, to which interrupts are passed on. */
export async function runChild(args: readonly string[], stdio: StdioOptions, env = process.env) {
  const child = spawn(process.execPath, [...process.execArgv, MAIN, ...args], { stdio, env });
  const chunks: Buffer[] = [];
  child.stdio[REPORT_DESCRIPTOR]?.on("data", (chunk: Buffer) => chunks.push(chunk));
  const pass = (signal: NodeJS.Signals) => void child.kill(signal);
  process.on("SIGINT", pass).on("SIGTERM", pass);
  const [status, signal] = (await once(child, "close")) as [number | null, string | null];
  process.off("SIGINT", pass).off("SIGTERM", pass);
  const isInterrupted = signal === "SIGINT" || signal === "SIGTERM";
  const known = Object.values(Exit).find((code) => code === status);
  const code: ExitCode = isInterrupted ? Exit.interrupted : (known ?? Exit.failed);
  return { code, ending: signal ?? `exit code ${status}`, report: Buffer.concat(chunks).toString() };
}

export async function runForJson(command: string, args: readonly string[]): Promise<ExitCode> {
  const env = { ...process.env, CELLFLOW_REPORTS_ON: command };
  const { code, ending, report } = await runChild([command, ...args], ["inherit", 2, 2, "pipe"], env);
  // Only the outermost brace stands at the margin, so this tells a whole report from one that was cut off.
  if (report.endsWith("\n}")) {
    console.log(report);
    return /^ {2}"success": true,$/m.test(report.slice(0, 200)) ? Exit.ok : code || Exit.failed;
  }
  const name = code === Exit.interrupted ? "Interrupted" : "Crash";
  const error = { name, message: `The command ended with ${ending} before it had finished. See stderr.` };
  console.log(JSON.stringify({ format: JSON_FORMAT, command, success: false, result: null, error }, null, 2));
  return code || Exit.failed;
}
