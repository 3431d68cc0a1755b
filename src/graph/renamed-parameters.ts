import { CellflowError } from "../base/errors.js";
import { isShort } from "../modules/minified.js";
import type { AnyFunction } from "../modules/module.js";
import { looksMinified, originalsOf, renamingOf, unsureNames } from "../modules/renaming.js";
import type { Graph } from "./graph.js";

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
