// The commands that load users' code give a report, which is printed as text or, with --json-out, as JSON.
import { relative } from "node:path";
import { CellflowError, describeLocation, type Location } from "../../src/base/errors.js";
import { describeError } from "../../src/compiler/traceback.js";
import { defineCommand, Exit, UsageError, type Command, type Options, type Values } from "../command.js";
import { toJson } from "./json.js";
import { JSON_FORMAT, sendReport } from "./supervisor.js";

export interface Report {
  /** Made only when it is printed. */
  readonly text: string | (() => Promise<string>);
  readonly result: object;
  /** Why the command fails, though it has run to its end. */
  readonly failure?: string;
}

interface ReportingCommand<O extends Options> extends Omit<Command<O>, "run"> {
  report(operands: string[], options: Values<O>): Promise<Report> | Report;
}

/** How long a timer or a socket that users' code left open may keep the program from ending. */
const LINGER_MS = 200;
const START = process.cwd();

/** A path as short as the user would write it. */
export function shortPath(path: string): string {
  const short = relative(START, path);
  return path.startsWith(START) && !short.startsWith("..") ? short || "." : path;
}

export const shortLocation = ({ file, line }: Location): Location => ({ file: shortPath(file), line });

export function defineReportingCommand<const O extends Options>(command: ReportingCommand<O>): Command {
  const jsonOut = { help: "print one JSON object, also on failure" };
  return defineCommand<Options>({
    ...command,
    options: { ...command.options, "json-out": jsonOut },
    async run(operands, options) {
      const asJson = Boolean(options["json-out"]);
      const { text, result, failure } = await withOwnOutput(async () => {
        const report = await command.report(operands, options as Values<O>);
        return {
          ...report,
          text: typeof report.text === "string" ? report.text : asJson ? "" : await report.text(),
        };
      });
      const error = failure === undefined ? null : { name: "CheckError", message: failure };
      if (asJson) sendReport((name) => envelope(name, result, error));
      else await new Promise((resolve) => process.stdout.write(text && `${text}\n`, resolve));
      if (failure !== undefined && !asJson) console.error(failure);
      return failure === undefined ? Exit.ok : Exit.failed;
    },
  });
}

const envelope = (command: string, result: object | null, error: object | null) =>
  toJson({ format: JSON_FORMAT, command, success: error === null, result, error });

export function sendFailure(error: unknown): void {
  const { name, message, traceback } = describeError(error);
  const { location, node } =
    error instanceof CellflowError ? (error as CellflowError & { node?: string }) : {};
  const details = {
    name,
    message,
    ...(location && shortLocation(location)),
    ...(node && { node }),
    traceback,
  };
  sendReport((command) => envelope(command, null, details));
}

export function failureText(error: unknown): string {
  if (error instanceof UsageError) return error.message;
  if (!(error instanceof CellflowError) || error.cause) return describeError(error).traceback.join("\n");
  return error.location
    ? `${describeLocation(shortLocation(error.location))}: ${error.message}`
    : error.message;
}

/** What users' code prints goes to stderr, and however that code ends the work, it is not taken for success. */
async function withOwnOutput<Result>(work: () => Promise<Result>): Promise<Result> {
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  let fail: (error: unknown) => void = () => {};
  const failed = new Promise<never>((_, reject) => (fail = reject));
  const onIdle = () =>
    fail(new CellflowError("The flow's code waits for a promise that nothing will settle."));
  const onExit = (code: number) => {
    console.error(`The flow's code called process.exit(${code}) before the command had finished.`);
    process.exitCode = Exit.failed;
  };
  process.on("uncaughtException", fail).on("beforeExit", onIdle).on("exit", onExit);
  try {
    return await Promise.race([work(), failed]);
  } finally {
    process.off("uncaughtException", fail).off("beforeExit", onIdle).off("exit", onExit);
    process.stdout.write = write;
  }
}

/** Call once all is printed. */
export function endSoon(): void {
  setTimeout(() => process.exit(), LINGER_MS).unref();
}
