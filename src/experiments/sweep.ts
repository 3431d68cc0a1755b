import { CellflowError } from "../base/errors.js";
import type { Graph } from "../graph/graph.js";
import { consumersOf } from "../graph/queries.js";
import { brief, listed } from "../render/text.js";
import { tracePlan } from "../runtime/plan.js";
import type { Variant } from "./variants.js";

/** The values to try, by key. */
export type Axes = ReadonlyMap<string, readonly unknown[]>;

const MOST_COMBINATIONS = 1000;
const SWITCHES = new Map<unknown, boolean>([
  ["on", true],
  ["off", false],
  [true, true],
  [false, false],
]);

export function isOn(module: string, value: unknown): boolean {
  const on = SWITCHES.get(value);
  if (on === undefined)
    throw new CellflowError(`${module} is switched with on and off, not ${brief(value)}.`);
  return on;
}

export function combinationsOf(axes: Axes): Record<string, unknown>[] {
  const count = [...axes.values()].reduce((product, values) => product * values.length, 1);
  if (count === 0) throw new CellflowError("A sweep needs one value or more for each key.");
  if (count > MOST_COMBINATIONS)
    throw new CellflowError(
      `That is ${count} combinations, and a sweep takes at most ${MOST_COMBINATIONS}. Give fewer keys or values.`,
    );
  let combinations: Record<string, unknown>[] = [{}];
  for (const [key, values] of axes)
    combinations = combinations.flatMap((others) => values.map((value) => ({ ...others, [key]: value })));
  return combinations;
}

/** Arithmetic on a list gives NaN, or joins text, without an error. */
export function refuseListsForNumbers(axes: Axes, graph: Graph, present: (key: string) => unknown): void {
  for (const [key, values] of axes) {
    const list = values.find(Array.isArray);
    const edges = (consumersOf(graph).get(key) ?? []).flatMap(({ dependencies }) =>
      dependencies.filter(({ name }) => name === key),
    );
    const isNumber =
      typeof present(key) === "number" ||
      [graph.nodes.get(key), ...edges].some((each) => each?.type === "number");
    if (list && isNumber)
      throw new CellflowError(
        `${key} is a number, and is given the list ${brief(list)} as one value. For a run with each, write ${key}=${list.join(",")}.`,
      );
  }
}

/** A key that no output rests on would give equal rows, which look like a finding. */
export function refuseIdleKeys(keys: readonly string[], variants: readonly Variant[]): void {
  const idle = new Set(keys);
  const firstPlans = new Map<string, string>();
  let outputs: readonly string[] | undefined;
  for (const [index, variant] of variants.entries()) {
    if (idle.size === 0) return;
    let prepared;
    try {
      prepared = variant.prepare();
    } catch {
      // One that does not build differs enough, and gets a row of its own.
      return;
    }
    outputs = prepared.request.outputs;
    const { nodes, givens } = tracePlan(prepared.graph, prepared.request);
    const used = [
      ...givens.map(({ name }) => name),
      ...nodes.flatMap((node) => [node.module, node.functionName, ...(node.configKeys ?? [])]),
    ];
    for (const name of used) idle.delete(name);
    const plan = `${nodes.map(({ identity, functionName }) => identity + functionName)} ${givens.map(({ kind, name, value }) => kind + name + brief(value))}`;
    for (const key of idle) {
      const others = keys.map((other) =>
        other === key ? -1 : variants.findIndex((each) => each.keys[other] === variants[index]!.keys[other]),
      );
      if ((firstPlans.get(`${others}`) ?? plan) !== plan) idle.delete(key);
      firstPlans.set(`${others}`, plan);
    }
  }
  if (idle.size > 0 && variants.length > 1)
    throw new CellflowError(
      `${listed([...idle])} does not reach ${listed(outputs ?? [])}, so its rows would be equal. Leave it out, or name a node that it reaches.`,
    );
}
