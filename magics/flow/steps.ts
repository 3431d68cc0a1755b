import type { Graph } from "../../src/graph/graph.js";
import type { FlowNode } from "../../src/graph/node.js";

/** The nodes through which a node's value passes, from its own function to its last step. */
export function stepsOf(graph: Graph, name: string): FlowNode[] {
  const chain: FlowNode[] = [];
  const isPart = (node: FlowNode | undefined) => node?.partOf === name && node.role !== "check";
  for (let node = graph.nodes.get(name); node;) {
    const inner: FlowNode | undefined = node.dependencies
      .map((edge) => graph.nodes.get(edge.name))
      .find(isPart);
    const isStep = node.role === "step" || node.role === "mutation";
    // What lies before the function itself is its piped input.
    const passesOn =
      inner &&
      (isStep ||
        node.role === "alias" ||
        inner.role === "raw" ||
        inner.role === "mutation" ||
        node.dependencies.some((edge) => graph.nodes.get(edge.name)?.role === "check"));
    if (isStep || !passesOn) chain.unshift(node);
    node = passesOn ? inner : undefined;
  }
  return chain;
}
