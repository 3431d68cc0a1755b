// Sweeps and ablations of a driver's flow.
import type { DataFrame } from "nodejs-polars";
import { CellflowError, didYouMean } from "../base/errors.js";
import { ablations, withChanges, withoutMutators } from "../experiments/ablate.js";
import { combinationsOf, isOn, refuseIdleKeys, refuseListsForNumbers } from "../experiments/sweep.js";
import { experimentTable } from "../experiments/table.js";
import { runVariants, type Row, type Variant } from "../experiments/variants.js";
import type { Graph } from "../graph/graph.js";
import { describe, expectObject } from "../graph/protocol/arguments.js";
import { consumersOf } from "../graph/queries.js";
import { declaredConfig } from "../modifiers/declared-config.js";
import { Memory } from "../runtime/cache/memory.js";
import { execute, type RunRequest } from "../runtime/execute.js";
import { checkInputs } from "./type-checks.js";

/** A driver without a cache gets a memory for the one experiment, so that shared work runs once. */
const sharing = (request: RunRequest): RunRequest => ({
  ...request,
  memory: request.memory ?? new Memory(),
  isWhatIf: true,
});

function rowsOf(variants: readonly Variant[], { signal, adapter }: RunRequest): Promise<Row[]> {
  return runVariants(variants, {
    signal,
    isParallel: adapter?.runNode !== undefined,
    run: ({ graph, request }) => (checkInputs(graph, request), execute(graph, request)),
  });
}

export async function ablate(graph: Graph, given: RunRequest, only: readonly string[]): Promise<DataFrame> {
  const request = sharing(given);
  const variants = ablations(graph, request, only, (variant) => ({
    graph: variant,
    request: { ...request },
  }));
  return experimentTable(withChanges(await rowsOf(variants, request)));
}

export async function sweep(graph: Graph, given: RunRequest, lists: object): Promise<DataFrame> {
  const request = sharing(given);
  const axes = new Map(
    Object.entries(expectObject(lists, "The values to sweep")).map(([key, values]): [string, unknown[]] => {
      if (Array.isArray(values)) return [key, values];
      throw new CellflowError(`The values of ${key} are a list, such as [1, 2], not ${describe(values)}.`);
    }),
  );
  const declared = declaredConfig(graph.modules);
  const switches = [
    ...graph.modules.map(({ name }) => name),
    ...graph.mutations.map(({ functionName }) => functionName),
  ];
  const kindOf = (key: string) => {
    if (declared.has(key) || Object.hasOwn(graph.config, key)) return "config";
    const isSwitch =
      switches.includes(key) && axes.get(key)!.every((value) => value === "on" || value === "off");
    if (graph.nodes.has(key) && !isSwitch) return "overrides";
    if (consumersOf(graph).has(key) && !isSwitch) return "inputs";
    if (switches.includes(key)) return (axes.get(key)!.forEach((value) => isOn(key, value)), "switch");
    throw new CellflowError(
      `Nothing in the flow uses "${key}".${didYouMean(key, [...declared.keys(), ...consumersOf(graph).keys(), ...switches])}`,
    );
  };
  const kinds = new Map([...axes.keys()].map((key) => [key, kindOf(key)]));
  refuseListsForNumbers(
    axes,
    graph,
    (key) => ({ ...request.inputs, ...graph.config, ...request.overrides })[key],
  );

  const variants = combinationsOf(axes).map((keys): Variant => {
    const of = (kind: string) =>
      Object.fromEntries(Object.entries(keys).filter(([key]) => kinds.get(key) === kind));
    const off = Object.entries(of("switch")).flatMap(([key, value]) => (isOn(key, value) ? [] : key));
    const modules = graph.modules.filter(({ name }) => !off.includes(name));
    const mutators = graph.mutations.filter(({ functionName }) => off.includes(functionName));
    const prepare = () => ({
      graph: withoutMutators({ ...graph, modules }, mutators, { ...graph.config, ...of("config") }),
      request: {
        ...request,
        inputs: { ...request.inputs, ...of("inputs") },
        overrides: { ...request.overrides, ...of("overrides") },
      },
    });
    return { keys, prepare };
  });
  refuseIdleKeys([...axes.keys()], variants);
  return experimentTable(await rowsOf(variants, request));
}
