// A program often makes one request many times with other values, and a plan depends only on the names in it.
import type { Graph } from "../graph/graph.js";
import { planRun, providerOf, type Given, type Plan, type PlanRequest } from "./plan.js";

const latest = new WeakMap<Graph, { readonly names: string; readonly plan: Plan }>();

/** The kept plan holds no values, so it keeps none alive and runs may overlap. */
const blank = (keys: readonly string[]) => Object.fromEntries(keys.map((key) => [key, undefined]));

export function cachedPlan(graph: Graph, request: PlanRequest): Plan {
  const { outputs } = request;
  const inputs = Object.getOwnPropertyNames(request.inputs ?? {});
  const overrides = Object.getOwnPropertyNames(request.overrides ?? {});
  const names = JSON.stringify([outputs, inputs, overrides]);
  let known = latest.get(graph);
  if (known?.names !== names) {
    known = { names, plan: planRun(graph, { outputs, inputs: blank(inputs), overrides: blank(overrides) }) };
    latest.set(graph, known);
  }
  const filled = known.plan.givens.map(
    (given) => [given, providerOf(given.name, graph, request) as Given] as const,
  );
  return { ...known.plan, filled: new Map(filled) };
}
