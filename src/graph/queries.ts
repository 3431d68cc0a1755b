import { CellflowError, didYouMean } from "../base/errors.js";
import type { Graph } from "./graph.js";
import { consumersOf } from "./groups.js";
import type { FlowNode } from "./node.js";

export { consumersOf, nodesOfModule } from "./groups.js";

/**
 * The named nodes and all that they need, each after its dependencies. A name may also be an input or a config
 * key, which is no node and so is not listed. The walk does not go above a node for which `stopsAt` holds.
 */
export function upstreamOf(
  graph: Graph,
  names: readonly string[],
  stopsAt?: (name: string) => boolean,
): FlowNode[] {
  requireKnown(graph, names);
  return inDependencyOrder(graph, names, () => true, stopsAt);
}

/** The named nodes and all that need them, each after its dependencies. A name may also be an input. */
export function downstreamOf(graph: Graph, names: readonly string[]): FlowNode[] {
  requireKnown(graph, names);
  const reached = namesDownstream(graph, names);
  return inDependencyOrder(graph, reached, (name) => reached.has(name));
}

/** The nodes on every way from `from` down to `to`, both included. Empty if `to` does not need `from`. */
export function pathBetween(graph: Graph, from: string, to: string): FlowNode[] {
  requireKnown(graph, [from, to]);
  const reached = namesDownstream(graph, [from]);
  return inDependencyOrder(graph, [to], (name) => reached.has(name));
}

function requireKnown(graph: Graph, names: readonly string[]): void {
  const problems = names
    .filter((name) => !graph.nodes.has(name) && !Object.hasOwn(graph.config, name))
    .filter((name) => !consumersOf(graph).has(name))
    .map((name) => {
      const candidates = [...graph.nodes.keys(), ...consumersOf(graph).keys()];
      return `There is no node "${name}".${didYouMean(name, candidates)}`;
    });
  if (problems.length > 0) throw new CellflowError(problems.join("\n"));
}

function namesDownstream(graph: Graph, names: readonly string[]): Set<string> {
  const consumers = consumersOf(graph);
  const reached = new Set(names);
  // A Set's iterator also visits what is added on the way.
  for (const name of reached) for (const node of consumers.get(name) ?? []) reached.add(node.name);
  return reached;
}

/** Depth first in parameter order, with a stack of our own: a chain may be 100,000 nodes long. */
function inDependencyOrder(
  graph: Graph,
  roots: Iterable<string>,
  includes: (name: string) => boolean,
  stopsAt?: (name: string) => boolean,
): FlowNode[] {
  const ordered: FlowNode[] = [];
  const seen = new Set<string>();
  const stack: { node: FlowNode; next: number }[] = [];
  const enter = (name: string) => {
    const node = graph.nodes.get(name);
    if (!node || seen.has(name) || !includes(name)) return;
    seen.add(name);
    stack.push({ node, next: stopsAt?.(name) ? node.dependencies.length : 0 });
  };
  for (const root of roots) {
    enter(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const dependency = top.node.dependencies[top.next++];
      if (dependency) {
        enter(dependency.name);
      } else {
        ordered.push(top.node);
        stack.pop();
      }
    }
  }
  return ordered;
}
