import { shortHash } from "../../src/base/hash.js";
import { tracePlan } from "../../src/runtime/plan.js";
import type { Flow } from "../flow/flow.js";
import type { FlowView } from "./view.js";

/** The same for two flows in which the nodes are computed in the same way. */
export function lineageOf(names: readonly string[], flow: Flow, view: FlowView): string {
  const { fingerprints } = view.memory;
  const { steps, outputs } = tracePlan(flow.graph, view.prepare(flow, names));
  const hashes: string[] = [];
  const hashOf = (source: (typeof outputs)[number]) =>
    source.kind === "node" ? hashes[source.index] : fingerprints.of([source.value]).hash;
  for (const { node, sources } of steps) {
    hashes.push(
      node.role === "alias"
        ? `${sources.map(hashOf)}`
        : shortHash(`${fingerprints.of(node.madeFrom).hash} ${sources.map(hashOf)}`),
    );
  }
  return `${outputs.map(hashOf)}`;
}
