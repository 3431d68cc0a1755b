// Checks on the arguments of modifiers. Cells are not always type checked, so anything may arrive.
import { CellflowError, didYouMean } from "../../base/errors.js";
import type { AnyFunction } from "../../modules/module.js";
import { isPlainObject } from "../../base/plain-object.js";

export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return value.name ? `the function ${value.name}` : "a function";
  if (Array.isArray(value)) return "an array";
  if (typeof value !== "object" || value === null) return String(value);
  const tag = (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  const kind: unknown = typeof tag === "function" ? tag.call(value) : tag;
  return typeof kind === "string" ? `a ${kind}` : "an object";
}

export function quoted(names: Iterable<string>): string {
  return [...names].map((name) => `"${name}"`).join(", ");
}

/** An error for a name that is not among `known`, with the nearest ones or else the choice. */
export function unknownName(problem: string, name: string, known: Iterable<string>): CellflowError {
  const all = [...new Set(known)];
  const choice =
    all.length === 0 ? "" : ` Choose from ${quoted(all.slice(0, 20))}${all.length > 20 ? ", …" : "."}`;
  return new CellflowError(`${problem} "${name}".${didYouMean(name, all) || choice}`);
}

export function expectObject(value: unknown, what: string): Record<string, unknown> {
  if (!isPlainObject(value)) throw new CellflowError(`${what} must be an object, not ${describe(value)}.`);
  return value;
}

export function expectFunction(value: unknown, what: string): AnyFunction {
  if (typeof value !== "function") {
    throw new CellflowError(`${what} must be a function, not ${describe(value)}.`);
  }
  return value as AnyFunction;
}

export function expectName(value: unknown, what: string): string {
  if (typeof value === "string" && value !== "") return value;
  const fix = Array.isArray(value) ? " Spread a list: ...names." : "";
  throw new CellflowError(`${what} must be a name in quotes, not ${describe(value)}.${fix}`);
}

/** One name or a list of them, as a list. */
export function expectNames(value: unknown, what: string): string[] {
  const names = (Array.isArray(value) ? value : [value]).map((name) => expectName(name, what));
  if (names.length === 0) throw new CellflowError(`${what} needs at least one name.`);
  return names;
}

export function expectOptions<Options extends object>(options: Options, known: readonly string[]): Options {
  for (const key of Object.keys(expectObject(options, "the options"))) {
    if (!known.includes(key)) throw unknownName("there is no option", key, known);
  }
  return options;
}

/** Splits off the last argument if it is an object of options. */
export function splitOptions<Options extends object>(
  args: readonly unknown[],
  known: readonly (keyof Options & string)[],
): [rest: readonly unknown[], options: Partial<Options>] {
  const last = args.at(-1);
  return isPlainObject(last)
    ? [args.slice(0, -1), expectOptions(last, known) as Partial<Options>]
    : [args, {}];
}
