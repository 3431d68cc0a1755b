import { CellflowError, didYouMean } from "../../base/errors.js";
import type { Graph } from "../../graph/graph.js";
import type { FlowNode } from "../../graph/node.js";
import { consumersOf, downstreamOf, pathBetween, upstreamOf } from "../../graph/queries.js";

export type Values = Readonly<Record<string, unknown>>;

/** Which nodes to draw: all that any of these asks for, or with none of them the whole graph. */
export interface Selection {
  readonly upstream?: readonly string[];
  readonly downstream?: readonly string[];
  readonly path?: readonly [from: string, to: string];
  /** What a run for these outputs uses, given the overrides. */
  readonly execution?: readonly string[];
  /** Its nodes, its mutations with their targets, and their direct neighbours. */
  readonly module?: string;
  readonly overrides?: Values;
}

export interface Selected {
  readonly nodes: readonly FlowNode[];
  /** Named in the selection. */
  readonly asked: ReadonlySet<string>;
  /** Neighbours, whose own inputs are not drawn. */
  readonly context: ReadonlySet<string>;
  /** Overridden in a run, so that nothing leads to them. */
  readonly cut: ReadonlySet<string>;
}

export function selectNodes(graph: Graph, selection: Selection): Selected {
  const { upstream = [], downstream = [], execution = [], path, module, overrides = {} } = selection;
  const asked = new Set([...upstream, ...downstream, ...execution, ...(path ?? [])]);
  const cut = new Set(execution.length > 0 ? Object.keys(overrides) : []);
  if (asked.size === 0 && module === undefined) {
    return { nodes: [...graph.nodes.values()], asked, context: new Set(), cut };
  }
  const [own, neighbours] = module === undefined ? [[], []] : aroundModule(graph, module);
  const chosen = new Set([
    ...upstreamOf(graph, upstream),
    ...downstreamOf(graph, downstream),
    ...upstreamOf(graph, execution, (name) => cut.has(name)),
    ...(path ? requirePath(graph, ...path) : []),
    ...own,
  ]);
  const context = [...new Set(neighbours)].filter((node) => !chosen.has(node));
  return { nodes: [...chosen, ...context], asked, context: new Set(context.map(({ name }) => name)), cut };
}

function requirePath(graph: Graph, from: string, to: string): FlowNode[] {
  const nodes = pathBetween(graph, from, to);
  if (nodes.length > 0) return nodes;
  const hint = pathBetween(graph, to, from).length > 0 ? ` There is one from "${to}" to "${from}".` : "";
  throw new CellflowError(`There is no path from "${from}" to "${to}".${hint}`);
}

function aroundModule(graph: Graph, module: string): [own: FlowNode[], neighbours: FlowNode[]] {
  const modules = graph.modules.map(({ name }) => name);
  if (!modules.includes(module)) {
    throw new CellflowError(`There is no module "${module}".${didYouMean(module, modules)}`);
  }
  const all = [...graph.nodes.values()];
  const wholeOf = (node: FlowNode) => node.partOf ?? node.name;
  const wholes = new Set(all.filter((node) => node.module === module).map(wholeOf));
  const own = all.filter((node) => wholes.has(wholeOf(node)));
  const neighbours = own.flatMap((node) => [
    ...node.dependencies.flatMap(({ name }) => graph.nodes.get(name) ?? []),
    ...(consumersOf(graph).get(node.name) ?? []),
  ]);
  return [own, neighbours];
}
