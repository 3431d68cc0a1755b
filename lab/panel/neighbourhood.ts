import type { GraphNode } from "../../magics/page/messages.js";

/** The named node and those nearest to it, `limit` in all at most: what it is made from, and what is made from it. */
export function neighbourhood(nodes: readonly GraphNode[], name: string, limit: number): GraphNode[] {
  const needs = new Map(nodes.map((node) => [node.name, node.needs]));
  const users = new Map(nodes.map((node): [string, string[]] => [node.name, []]));
  for (const node of nodes) for (const need of node.needs) users.get(need)?.push(node.name);
  const near = new Set([name]);
  const queue = [needs, users].map((edges) => ({ from: name, edges }));
  for (const { from, edges } of queue)
    for (const next of edges.get(from) ?? []) {
      if (near.has(next) || near.size >= limit) continue;
      near.add(next);
      queue.push({ from: next, edges });
    }
  return nodes.filter((node) => near.has(node.name));
}
