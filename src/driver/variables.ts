import type { Graph } from "../graph/graph.js";
import type { FlowNode, Tags } from "../graph/node.js";
import { consumersOf } from "../graph/queries.js";

/** A name that can be asked for: a node, or a value that comes from outside. */
export interface Variable {
  readonly name: string;
  readonly kind: "node" | "input" | "config";
  /** The annotation as written, where the source is known. */
  readonly type: string | undefined;
  readonly doc: string | undefined;
  /** A node's tags always include `module`. */
  readonly tags: Tags;
  readonly dependencies: readonly string[];
}

/** Every key must match. A list matches any of its values, and null any value at all. */
export type TagFilter = Readonly<Record<string, string | readonly string[] | null>>;

export function nodeVariable({ name, type, doc, tags, module, dependencies }: FlowNode): Variable {
  const names = [...new Set(dependencies.map((dependency) => dependency.name))];
  return { name, kind: "node", type, doc, tags: { module, ...tags }, dependencies: names };
}

/** Those of `names` that are no nodes, once each. */
export function externalVariables(graph: Graph, names: Iterable<string>): Variable[] {
  return [...new Set(names)]
    .filter((name) => !graph.nodes.has(name))
    .map((name) => {
      const uses = (consumersOf(graph).get(name) ?? []).flatMap((node) => node.dependencies);
      const type = uses.find((use) => use.name === name && use.type !== undefined)?.type;
      const kind = Object.hasOwn(graph.config, name) ? "config" : "input";
      return { name, kind, type, doc: undefined, tags: {}, dependencies: [] };
    });
}

export function matchesTags(tags: Tags, filter: TagFilter): boolean {
  return Object.entries(filter).every(([key, wanted]) => {
    if (!Object.hasOwn(tags, key)) return false;
    return wanted === null || [tags[key]].flat().some((value) => [wanted].flat().includes(value!));
  });
}
