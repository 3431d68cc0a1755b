// Which function's result a node's value is.
import { findModule, type Flow, type LiveModule } from "../../magics/index.js";
import { passOn } from "../../src/graph/function-node.js";
import type { Graph } from "../../src/graph/graph.js";
import type { FlowNode } from "../../src/graph/node.js";
import { modifiersOf } from "../../src/graph/protocol/decorate.js";
import * as io from "../../src/io/index.js";
import * as modifiers from "../../src/modifiers/index.js";

/** The node that makes the value: past aliases and checks, so after mutations the last step. */
export function makerOf(graph: Graph, name: string): FlowNode | undefined {
  let node = graph.nodes.get(name);
  while (node && passesOn(graph, node)) node = graph.nodes.get(node.dependencies[0]?.name ?? "");
  return node;
}

function passesOn(graph: Graph, { run, dependencies, madeFrom }: FlowNode): boolean {
  const isGuard =
    typeof madeFrom[0] === "string" && graph.nodes.get(dependencies[1]?.name ?? "")?.role === "check";
  return run === passOn || isGuard;
}

const isOurs = ({ name }: { name: string }) => {
  const [family = ""] = name.split(".");
  return family in modifiers || family in io;
};

/** The function that the node calls, unless a user's own modifier may change what goes in or comes out. */
export function functionOf(flow: Flow, node: FlowNode): { module: LiveModule; name: string } | undefined {
  const module = findModule(flow.state, node.module);
  const functions = module?.evaluated.module.functions ?? [];
  const own = functions.find(({ fn }) => fn === node.madeFrom[0]);
  if (!module || !own || node.role === "check" || node.madeFrom.includes(node.run)) return undefined;
  const isAmbiguous = functions.some(({ name, fn }) => name === own.name && fn !== own.fn);
  return isAmbiguous || !modifiersOf(own.fn).every(isOurs) ? undefined : { module, name: own.name };
}
