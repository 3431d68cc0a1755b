import { messageOf } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import type { FlowNode } from "../graph/node.js";
import { polarsHint } from "../polars/hints.js";

/** What to do about an error that a node threw when it was given `args`, where the error does not say. */
export function adviceFor(error: unknown, node: FlowNode, args: readonly unknown[], graph: Graph) {
  return functionTakenForValue(error, node, graph) ?? polarsHint(error, args);
}

function functionTakenForValue(error: unknown, node: FlowNode, graph: Graph): string | undefined {
  const name = /^([\w$]+)(?:\.[\w$]+ is not a function| is not iterable)/.exec(messageOf(error))?.[1];
  if (name === undefined || name === node.name || graph.nodes.get(name)?.module !== node.module)
    return undefined;
  if (node.dependencies.some(({ parameter }) => parameter === name)) return undefined;
  return `In its own module, ${name} is a function. To get the node's value, add a parameter called ${name}.`;
}
