import { downstreamOf } from "../../src/graph/queries.js";
import type { Session } from "../session.js";
import { isKnownName } from "./flow.js";
import type { Tally } from "./tally.js";

/** The nodes that had a value, and that a change has left without one. */
export function nowStale(session: Session, changed: readonly string[], tally?: Tally): string[] {
  const { graph } = session.flow;
  const roots = changed.filter((name) => isKnownName(graph, name));
  const computed = new Set(tally?.computed);
  const hadValue = new Set<string>();
  const everRan = (name: string) => {
    const node = graph.nodes.get(name);
    return node !== undefined && session.memory.hasRun(node.identity);
  };
  for (const { name, partOf } of roots.length > 0 ? downstreamOf(graph, roots) : []) {
    const main = partOf ?? name;
    if (!computed.has(main) && (everRan(name) || everRan(`${name}.raw`) || everRan(`${name}_raw`)))
      hadValue.add(main);
  }
  if (hadValue.size === 0) return [];
  const statuses = session.statuses([...hadValue], session.flow, true);
  return [...hadValue].filter((name) => !["fresh", "overridden"].includes(statuses.get(name)?.state ?? ""));
}
