// Tells when a build tool may have changed the names of a function's parameters. In doubt the function is
// refused: that is mended in one line, while a default that stands in for a lost input is never noticed.
import { CellflowError } from "../base/errors.js";
import type { Graph } from "../graph/graph.js";
import { hasSureNames } from "./declare.js";
import { isMinified, isShort } from "./minified.js";
import type { AnyFunction, ModuleFunction } from "./module.js";
import { declareSignature, signatureOf } from "./signature.js";

const OWN_NAME = /^(?:async\s+)?function\b\s*\*?\s*([\w$]+)/;

const renamingOf = (parameter: string): string =>
  `its parameter "${parameter}" looks renamed by a build tool. State the names with declareParameters(fn, [...]), take one destructured object, ({ a, b }), or load the source with loadModule().`;

/** The names of its parameters, if all that is known of them is what built JavaScript says. */
function unsureNames(fn: AnyFunction): string[] {
  const { destructured, parameters } = signatureOf(fn);
  return destructured || hasSureNames(fn) ? [] : parameters.map(({ name }) => name);
}

/** What `a2` or `a$1` was, if it was renamed: bundlers and tsx do that when the top level has an `a` too. */
function originalsOf(name: string, siblings: readonly string[]): string[] {
  if (!/\d$/.test(name)) return [];
  const stems = [/[2-9]$/, /[1-9]\d$/, /\$\d+$/].map((suffix) => name.replace(suffix, ""));
  return stems.filter((stem) => stem !== name && !siblings.includes(stem));
}

function hasShortenedName({ name, fn }: ModuleFunction): boolean {
  const own = OWN_NAME.exec(String(fn))?.[1] ?? fn.name;
  return own !== name && isShort(own) && !hasSureNames(fn);
}

const looksMinified = (fn: AnyFunction, names: readonly string[], isAmongShortened: boolean): boolean =>
  names.length > 0 && names.every(isShort) && isMinified(fn, isAmongShortened);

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

/**
 * Throws for what only the whole graph shows: steps, and names from other modules or from config. Gives the
 * same check for a run's inputs.
 */
export function refuseRenamedParameters({ nodes, config }: Graph): (inputs?: object) => void {
  const atRisk: { parameter: string; originals: string[]; refusal: () => Error }[] = [];
  for (const { madeFrom, dependencies, role, name: node } of nodes.values()) {
    const fn = madeFrom[0] as AnyFunction;
    const names = typeof fn === "function" ? unsureNames(fn) : [];
    if (names.length === 0) continue;
    for (const { name, parameter, optional } of dependencies) {
      if (name !== parameter || !names.includes(name)) continue;
      const refusal = () =>
        new CellflowError(`The parameters of "${node}" cannot be filled by name: ${renamingOf(name)}`);
      if (role === "step" && looksMinified(fn, names, isShort(fn.name))) throw refusal();
      if (nodes.has(name) || Object.hasOwn(config, name)) continue;
      const originals = originalsOf(name, names);
      if (originals.some((stem) => nodes.has(stem) || (optional && Object.hasOwn(config, stem))))
        throw refusal();
      if (optional && originals.length > 0) atRisk.push({ parameter, originals, refusal });
    }
  }
  return (inputs = {}) => {
    for (const { parameter, originals, refusal } of atRisk)
      if (!Object.hasOwn(inputs, parameter) && originals.some((stem) => Object.hasOwn(inputs, stem)))
        throw refusal();
  };
}
