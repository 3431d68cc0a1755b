import { CellflowError } from "../base/errors.js";
import type { FlowNode } from "./node.js";
import { valuesNotIn } from "./patched-map.js";

type Nodes = ReadonlyMap<string, FlowNode>;

const LONGEST_PATH_SHOWN = 24;

/** `acyclic` is an earlier graph: a new cycle has to pass through a node whose edges differ from its. */
export function refuseCycles(nodes: Nodes, acyclic?: Nodes): void {
  const isDone = new Map<FlowNode, boolean>();
  const path: FlowNode[] = [];
  const nextEdge: number[] = [];
  const enter = (node: FlowNode) => {
    isDone.set(node, false);
    path.push(node);
    nextEdge.push(0);
  };

  for (const root of acyclic ? valuesNotIn(nodes, acyclic) : nodes.values()) {
    if (hasSameEdges(root, acyclic?.get(root.name)) || isDone.has(root)) continue;
    enter(root);
    while (path.length > 0) {
      const top = path.length - 1;
      const dependency = path[top]!.dependencies[nextEdge[top]!++];
      if (!dependency) {
        isDone.set(path.pop()!, true);
        nextEdge.pop();
        continue;
      }
      const needed = nodes.get(dependency.name);
      if (!needed) continue;
      const state = isDone.get(needed);
      if (state === undefined) enter(needed);
      else if (!state) throw cycleError(path.slice(path.indexOf(needed)));
    }
  }
}

function hasSameEdges(node: FlowNode, before: FlowNode | undefined): boolean {
  const { dependencies } = node;
  return (
    before?.dependencies.length === dependencies.length &&
    dependencies.every(({ name }, index) => name === before.dependencies[index]!.name)
  );
}

/** Each node of `cycle` needs the next, and the last needs the first. */
function cycleError(cycle: readonly FlowNode[]): CellflowError {
  const first = cycle[0]!;
  const names = [first, ...cycle.toReversed()].map(({ name }) => name);
  if (names.length > LONGEST_PATH_SHOWN) {
    const hidden = names.length - LONGEST_PATH_SHOWN;
    names.splice(LONGEST_PATH_SHOWN / 2, hidden, `(${hidden} more)`);
  }
  const step = cycle.find(
    ({ role, dependencies }) => (role === "mutation" || role === "step") && dependencies.length > 1,
  );
  const fix = step
    ? `The step ${step.functionName} cannot use "${step.partOf}", or a node made from it, other than through its first parameter.`
    : cycle.length === 1
      ? `"${first.name}" has a parameter of its own name. Rename one of them, or use mutate to change a node that exists.`
      : "Remove one of these dependencies.";
  return new CellflowError(`The dataflow has a cycle: ${names.join(" → ")}. ${fix}`, {
    location: (step ?? first).location,
  });
}
