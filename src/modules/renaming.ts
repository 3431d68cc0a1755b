// Tells when a build tool may have changed the names of a function's parameters. In doubt the function is
// refused: that is mended in one line, while a default that stands in for a lost input is never noticed.
import { hasSureNames } from "./declare.js";
import { isMinified, isShort } from "./minified.js";
import type { AnyFunction, ModuleFunction } from "./module.js";
import { declareSignature, signatureOf } from "./signature.js";

const OWN_NAME = /^(?:async\s+)?function\b\s*\*?\s*([\w$]+)/;

export const renamingOf = (parameter: string): string =>
  `its parameter "${parameter}" looks renamed by a build tool. State the names with declareParameters(fn, [...]), take one destructured object, ({ a, b }), or load the source with loadModule().`;

/** The names of its parameters, if all that is known of them is what built JavaScript says. */
export function unsureNames(fn: AnyFunction): string[] {
  const { destructured, parameters } = signatureOf(fn);
  return destructured || hasSureNames(fn) ? [] : parameters.map(({ name }) => name);
}

/** What `a2` or `a$1` was, if it was renamed: bundlers and tsx do that when the top level has an `a` too. */
export function originalsOf(name: string, siblings: readonly string[]): string[] {
  if (!/\d$/.test(name)) return [];
  const stems = [/[2-9]$/, /[1-9]\d$/, /\$\d+$/].map((suffix) => name.replace(suffix, ""));
  return stems.filter((stem) => stem !== name && !siblings.includes(stem));
}

function hasShortenedName({ name, fn }: ModuleFunction): boolean {
  const own = OWN_NAME.exec(String(fn))?.[1] ?? fn.name;
  return own !== name && isShort(own) && !hasSureNames(fn);
}

export const looksMinified = (
  fn: AnyFunction,
  names: readonly string[],
  isAmongShortened: boolean,
): boolean => names.length > 0 && names.every(isShort) && isMinified(fn, isAmongShortened);

/** Why the parameters of `fn`, which no module lists, cannot be matched with the names in `offered`. */
export function renamingAmong(fn: AnyFunction, offered: readonly string[]): string | undefined {
  const rest = signatureOf(fn).parameters.find((each) => each.rest)?.name;
  const names = unsureNames(fn).filter((name) => name !== rest);
  const suspect = suspectOf(fn, names, new Set(offered), isShort(fn.name));
  return suspect && renamingOf(suspect);
}

function suspectOf(
  fn: AnyFunction,
  names: readonly string[],
  known: ReadonlySet<string>,
  isAmongShortened: boolean,
): string | undefined {
  const numbered = names.find(
    (name) => !known.has(name) && originalsOf(name, names).some((stem) => known.has(stem)),
  );
  return numbered ?? (looksMinified(fn, names, isAmongShortened) ? names[0] : undefined);
}

/** Marks those of one module's functions that look renamed. That is an error only once one is used as a node. */
export function distrustRenamedParameters(functions: readonly ModuleFunction[]): void {
  const listed = new Set(functions.map(({ name }) => name));
  const isAmongShortened = functions.some(hasShortenedName);
  for (const { fn } of functions) {
    const suspect = suspectOf(fn, unsureNames(fn), listed, isAmongShortened);
    if (suspect !== undefined) declareSignature(fn, { ...signatureOf(fn), problem: renamingOf(suspect) });
  }
}
