import { CellflowError } from "../base/errors.js";
import type { FlowModule } from "../modules/module.js";
import { refuseCycles } from "./cycles.js";
import { definitionsOf, type Definition } from "./definitions.js";
import type { BuildOptions, Graph } from "./graph.js";
import { applyMutations } from "./mutations.js";
import type { FlowNode } from "./node.js";
import { Ownership } from "./ownership.js";
import { PatchedMap } from "./patched-map.js";

const ownershipOf = new WeakMap<Graph, Ownership>();

/** The same modules and config always give the same graph, in the same order. `previous` only saves time. */
export function buildGraph(modules: readonly FlowModule[], options: BuildOptions = {}): Graph {
  const { config = {}, allowModuleOverrides = false, allowWaitingMutations = false, previous } = options;
  // Definitions keep their config, so they get a copy that the caller cannot change.
  const snapshot = { ...config };
  const sources: (readonly Definition[])[] = [];
  const mutating: Definition[] = [];
  for (const module of new Set(modules)) {
    const yielded = definitionsOf(module, snapshot);
    if (yielded.definitions.length > 0) sources.push(yielded.definitions);
    for (const definition of yielded.mutating) mutating.push(definition);
  }

  const known = previous && ownershipOf.get(previous);
  const ownership = known?.holdsFor(sources, allowModuleOverrides)
    ? known
    : new Ownership(sources, allowModuleOverrides);
  const { mutations, mutated } = applyMutations(mutating, ownership, allowWaitingMutations);

  const nodes = mutated.size === 0 ? ownership.nodes : withMutations(ownership, mutated);
  refuseCycles(nodes, known && previous.nodes);

  const graph = { nodes, modules: [...modules], config, shadowings: ownership.shadowings, mutations };
  ownershipOf.set(graph, ownership);
  return graph;
}

function withMutations(
  ownership: Ownership,
  mutated: ReadonlyMap<Definition, readonly FlowNode[]>,
): PatchedMap<FlowNode> {
  const changes = new Map<string, FlowNode | undefined>();
  for (const [definition, nodes] of mutated) {
    for (const { name } of ownership.visible(definition, definition.nodes)) changes.set(name, undefined);
    for (const node of ownership.visible(definition, nodes)) {
      if (changes.get(node.name) || (ownership.owners.get(node.name) ?? definition) !== definition)
        throw takenByMutation(node);
      changes.set(node.name, node);
    }
  }
  return new PatchedMap(ownership.nodes, changes, () => ownership.visibleNodes(mutated));
}

function takenByMutation({ name, partOf, location }: FlowNode): CellflowError {
  return new CellflowError(
    `The node "${name}" is defined more than once: a mutation of "${partOf}" needs that name too. Name its step with applyTo(...).named(...).`,
    { location },
  );
}
