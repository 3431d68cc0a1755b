import { getOrInsert } from "../base/collections.js";
import type { Graph } from "./graph.js";
import type { FlowNode } from "./node.js";
import { PatchedMap } from "./patched-map.js";

type Nodes = Graph["nodes"];
type Groups = ReadonlyMap<string, readonly FlowNode[]>;

/** Indexes nodes by their keys. For a patched map, only the changed groups are computed again. */
function grouping(keysOf: (node: FlowNode) => readonly string[]): (nodes: Nodes) => Groups {
  const known = new WeakMap<Nodes, Groups>();
  const group = (nodes: Iterable<FlowNode | undefined>) => {
    const groups = new Map<string, FlowNode[]>();
    for (const node of nodes) {
      if (!node) continue;
      for (const key of keysOf(node)) {
        const members = groups.get(key);
        if (!members) groups.set(key, [node]);
        else if (members.at(-1) !== node) members.push(node);
      }
    }
    return groups;
  };
  const patch = ({ base, changes }: PatchedMap<FlowNode>) => {
    const before = groupsOf(base);
    const [lost, gained] = [
      group([...changes.keys()].map((name) => base.get(name))),
      group(changes.values()),
    ];
    const changed = [...lost.keys(), ...gained.keys()].map((key) => {
      const members = [
        ...(before.get(key) ?? []).filter(({ name }) => !changes.has(name)),
        ...(gained.get(key) ?? []),
      ];
      return [key, members.length > 0 ? members : undefined] as const;
    });
    return new PatchedMap<readonly FlowNode[]>(before, new Map(changed));
  };
  const groupsOf = (nodes: Nodes): Groups =>
    getOrInsert(known, nodes, () =>
      nodes instanceof PatchedMap ? patch(nodes as PatchedMap<FlowNode>) : group(nodes.values()),
    );
  return groupsOf;
}

const byDependency = grouping(({ dependencies }) => dependencies.map(({ name }) => name));
const byModule = grouping(({ module }) => [module]);

/** For each node, input and config key that something needs, the nodes that need it. */
export const consumersOf = (graph: Graph): Groups => byDependency(graph.nodes);

export const nodesOfModule = (graph: Graph, module: string): readonly FlowNode[] =>
  byModule(graph.nodes).get(module) ?? [];
