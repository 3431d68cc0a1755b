import { Instance } from "../../src/compiler/instance.js";
import { compiledFrom } from "../../src/modules/compiled.js";
import type { CellRequest } from "./host.js";
import type { FlowView } from "./view.js";

/** The name of the top-level function that a line is in, or else follows. */
function functionAt(line: number, { program, variables }: Instance): string | undefined {
  const startOf = (local: string) =>
    compiledFrom(variables.get(local)?.get() as object)?.code.signature?.location?.line ?? Infinity;
  return program.topFunctions.findLast(({ local }) => startOf(local) <= line)?.name;
}

/** Forgets the values of the nodes whose code, or whose helpers' code, has a breakpoint. */
export function forgetNodesAt(
  breakpoints: NonNullable<CellRequest["breakpoints"]>,
  { flow, memory, evaluator }: FlowView,
): void {
  if (breakpoints.length === 0) return;
  const ofPlainCells = [...evaluator.scope.variables.keys()].flatMap((name) => {
    const value = evaluator.peek(name);
    const script = typeof value === "function" ? compiledFrom(value)?.script : undefined;
    return script instanceof Instance ? script : [];
  });
  const instances = new Set([
    ...flow.state.modules.map(({ evaluated }) => evaluated.instance),
    ...ofPlainCells,
  ]);
  for (const { label, line } of breakpoints)
    for (const instance of instances) {
      const name = instance.program.label === label ? functionAt(line, instance) : undefined;
      if (name === undefined) continue;
      for (const node of flow.graph.nodes.values())
        if (node.functionName === name || memory.fingerprints.of(node.madeFrom).reached.has(name))
          memory.forget(node.identity, "it has a breakpoint");
    }
}
