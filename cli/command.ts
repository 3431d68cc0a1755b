// What a command is, and how its arguments are read and explained.
import { parseArgs } from "node:util";
import { CellflowError, didYouMean } from "../src/base/errors.js";

export const Exit = {
  ok: 0,
  /** The command ran and found a fault: a cell or a check failed, or a file could not be used. */
  failed: 1,
  /** The command line is wrong. */
  usage: 2,
  interrupted: 130,
} as const;

export type ExitCode = (typeof Exit)[keyof typeof Exit];

/** A wrong command line. It ends the program with `Exit.usage`. */
export class UsageError extends CellflowError {
  override name = "UsageError";
}

export interface Option {
  readonly help: string;
  /** What help calls its value, such as `FILE`. An option without one is a switch. */
  readonly value?: string;
  readonly short?: string;
  /** It may be given more than once. */
  readonly repeats?: true;
  /** It takes every word up to the next option, and may be given more than once. */
  readonly list?: true;
}

export type Options = Readonly<Record<string, Option>>;

export type Values<O extends Options> = {
  [Name in keyof O]: O[Name] extends { repeats: true } | { list: true }
    ? string[]
    : O[Name] extends { value: string }
      ? string | undefined
      : boolean;
};

export interface Command<O extends Options = Options> {
  /** The arguments as help shows them: `FILE` is needed, `[FILE]` is optional and `FILE...` repeats. */
  readonly operands: readonly string[];
  readonly description: string;
  readonly options: O;
  /** Command lines, each with what it does. */
  readonly examples: readonly (readonly [commandLine: string, effect: string])[];
  run(operands: string[], options: Values<O>): Promise<ExitCode> | ExitCode;
}

/** Gives `run` the types of the command's options. */
export function defineCommand<const O extends Options>(command: Command<O>): Command {
  return command as unknown as Command;
}

export function parseCommandLine(command: Command, args: string[]): [string[], Values<Options>] {
  const entries = Object.entries(command.options);
  const values: Record<string, string[] | string | boolean | undefined> = Object.fromEntries(
    entries.map(([name, option]) => [
      name,
      option.repeats || option.list ? [] : option.value ? undefined : false,
    ]),
  );
  const kinds = entries.flatMap(([name, { value, short }]) => {
    const type = value ? ("string" as const) : ("boolean" as const);
    return [
      [name.replaceAll("-", "_"), { type }] as const,
      [name, { type, ...(short && { short }) }] as const,
    ];
  });
  const { tokens } = parseArgs({ args, options: Object.fromEntries(kinds), strict: false, tokens: true });

  const operands: string[] = [];
  let collecting = operands;
  for (const token of tokens) {
    if (token.kind === "positional") collecting.push(token.value);
    else collecting = operands;
    if (token.kind !== "option") continue;

    const name = token.name.replaceAll("_", "-");
    if (!Object.hasOwn(command.options, name)) {
      const flags = entries.map(([known]) => `--${known}`);
      throw new UsageError(`There is no option ${token.rawName}.${didYouMean(`--${name}`, flags)}`);
    }
    const option = command.options[name]!;
    const isNextOption = !token.inlineValue && /^-(-|[a-z]$)/i.test(token.value ?? "");
    if (option.value && (!token.value || isNextOption)) {
      throw new UsageError(`${token.rawName} needs a value: ${token.rawName} ${option.value}.`);
    }
    if (!option.value && token.value !== undefined) throw new UsageError(`${token.rawName} takes no value.`);
    const held = values[name];
    if (Array.isArray(held)) held.push(token.value!);
    else values[name] = token.value ?? true;
    if (option.list) collecting = held as string[];
  }
  checkOperands(command.operands, operands);
  return [operands, values as Values<Options>];
}

function checkOperands(expected: readonly string[], given: readonly string[]): void {
  const missing = expected.filter((operand) => !operand.startsWith("["))[given.length];
  if (missing) throw new UsageError(`${missing.replace("...", "")} is missing.`);
  const extra = expected.some((operand) => operand.includes("...")) ? undefined : given[expected.length];
  if (extra !== undefined) throw new UsageError(`"${extra}" is one argument too many.`);
}

/** Two aligned columns, indented. */
export function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join("\n");
}

export function usageOf(name: string, command: Command): string {
  return ["Usage: cellflow", name, ...command.operands, "[options]"].join(" ");
}

export function helpOf(name: string, command: Command): string {
  const options = Object.entries(command.options).map(([long, { short, value, list, help }]) => {
    const flags = `${short ? `-${short},` : "   "} --${long}`;
    return [value ? `${flags} ${value}${list ? "..." : ""}` : flags, help] as const;
  });
  return [
    usageOf(name, command),
    command.description,
    `Options:\n${columns([...options, ["-h, --help", "show this help"]])}`,
    `Examples:\n${command.examples.map(([line, effect]) => `  # ${effect}\n  ${line}`).join("\n")}`,
  ].join("\n\n");
}
