import { CellflowError, didYouMean } from "../base/errors.js";
import { buildGraph } from "../graph/build.js";
import type { Graph, Mutation } from "../graph/graph.js";
import { listed } from "../render/text.js";
import { tracePlan, type PlanRequest } from "../runtime/plan.js";
import { columnsOf } from "./table.js";
import type { PreparedVariant, Row, Variant } from "./variants.js";

export const ABLATION_KEY = "mutations";

type Mutator = Pick<Mutation, "module" | "functionName">;

const isSame = (a: Mutator, b: Mutator) => a.module === b.module && a.functionName === b.functionName;

export function withoutMutators(graph: Graph, mutators: readonly Mutator[], config = graph.config): Graph {
  const modules = graph.modules.map((module) => {
    const functions = module.functions.filter(
      ({ name }) => !mutators.some((each) => isSame(each, { module: module.name, functionName: name })),
    );
    return functions.length === module.functions.length ? module : { ...module, functions };
  });
  return buildGraph(modules, {
    config,
    allowModuleOverrides: true,
    allowWaitingMutations: true,
    previous: graph,
  });
}

/** With all the mutations that reach the outputs, without each, and without any. `only` names modules or mutations. */
export function ablations(
  graph: Graph,
  request: PlanRequest,
  only: readonly string[],
  prepare: (graph: Graph) => PreparedVariant,
): Variant[] {
  const reached = new Set(tracePlan(graph, request).nodes.map(({ name }) => name));
  const all = graph.mutations.filter(({ node = "" }) => reached.has(node));
  const names = all.flatMap(({ module, functionName }) => [module, functionName]);
  const outputs = listed(request.outputs);
  const stray = only.find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new CellflowError(`"${stray}" is no mutation that reaches ${outputs}.${didYouMean(stray, names)}`);
  if (all.length === 0)
    throw new CellflowError(`No mutation reaches ${outputs}, so there is none to leave out.`);
  const mutators = all
    .filter((each) => only.length === 0 || only.includes(each.module) || only.includes(each.functionName))
    .filter((each, index, chosen) => chosen.findIndex((other) => isSame(each, other)) === index);
  const labelOf = ({ module, functionName }: Mutator) =>
    mutators.filter((other) => other.functionName === functionName).length > 1
      ? `${module}.${functionName}`
      : functionName;
  const variant = (label: string, leftOut: readonly Mutator[]): Variant => ({
    keys: { [ABLATION_KEY]: label },
    prepare: () => prepare(leftOut.length === 0 ? graph : withoutMutators(graph, leftOut)),
  });
  return [
    variant("all", []),
    ...mutators.map((each) => variant(`without ${labelOf(each)}`, [each])),
    variant("none", mutators),
  ];
}

export const changeColumn = (column: string): string => `${column} change`;

/** Puts beside each number its change against the first row. */
export function withChanges(rows: readonly Row[]): Row[] {
  const all = columnsOf(rows[0]?.values ?? {}, [ABLATION_KEY]);
  return rows.map((row) => {
    const entries = Object.entries(columnsOf(row.values, [ABLATION_KEY])).flatMap(([name, value]) => {
      const base = all[name];
      const isNumber = (each: unknown) => typeof each === "number" || typeof each === "bigint";
      const change =
        isNumber(value) && isNumber(base) ? [[changeColumn(name), Number(value) - Number(base)]] : [];
      return [[name, value], ...change];
    });
    return { ...row, values: Object.fromEntries(entries) as Row["values"] };
  });
}
