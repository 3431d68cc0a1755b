import { describeLocation, messageOf } from "../base/errors.js";
import type { Graph } from "../graph/graph.js";
import type { FlowNode } from "../graph/node.js";
import { polarsHint } from "../polars/hints.js";
import { isAlias } from "./plan.js";

/** What to do about an error that a node threw when it was given `args`, where the error does not say. */
export function adviceFor(error: unknown, node: FlowNode, args: readonly unknown[], graph: Graph) {
  return (
    functionTakenForValue(error, node, graph) ??
    polarsHint(error, args) ??
    nothingReturned(error, node, args, graph)
  );
}

/** An undefined argument points to an upstream fault, often a step that does not return its value. */
function nothingReturned(error: unknown, node: FlowNode, args: readonly unknown[], graph: Graph) {
  if (!/\bundefined\b|is not iterable/.test(messageOf(error))) return undefined;
  const edge = node.dependencies.find(
    ({ name }, index) => args[index] === undefined && graph.nodes.has(name),
  );
  let maker = edge && graph.nodes.get(edge.name);
  while (maker && isAlias(maker)) maker = graph.nodes.get(maker.dependencies[0]?.name ?? "");
  if (!edge || !maker) return undefined;
  const what = maker.role === "mutation" ? "mutation" : maker.role === "step" ? "step" : "function";
  const place = maker.location ? ` (${describeLocation(maker.location)})` : "";
  return `${edge.parameter} is undefined, because the ${what} ${maker.functionName}${place} returned nothing.`;
}

function functionTakenForValue(error: unknown, node: FlowNode, graph: Graph): string | undefined {
  const name = /^([\w$]+)(?:\.[\w$]+ is not a function| is not iterable)/.exec(messageOf(error))?.[1];
  if (name === undefined || name === node.name || graph.nodes.get(name)?.module !== node.module)
    return undefined;
  if (node.dependencies.some(({ parameter }) => parameter === name)) return undefined;
  return `In its own module, ${name} is a function. To get the node's value, add a parameter called ${name}.`;
}
