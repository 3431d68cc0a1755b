import type { NodeStatus, Graph } from "../../graph/graph.js";
import { planFanOut } from "../fan-out.js";
import { isAlias, tracePlan, type Source, type Step } from "../plan.js";
import type { Entry } from "./entry.js";
import { explainRun } from "./explain.js";
import type { CacheRequest, Memory } from "./memory.js";
import type { VersionedValue } from "./lookup.js";
import { RunCache } from "./run-cache.js";

/** How the request's outputs, and all that they need, stand in `memory`. Runs nothing. */
export const statusesOf = (graph: Graph, request: CacheRequest, memory: Memory): Map<string, NodeStatus> =>
  survey(graph, request, memory).statuses;

/** An output's remembered value itself, not a copy, if it is up to date and in memory. */
export function freshValue(graph: Graph, request: CacheRequest, memory: Memory, name: string): unknown {
  const { plan, entries } = survey(graph, request, memory);
  const step = plan.steps.find(({ node }) => node.name === name);
  return (step && (entries[step.index] as Partial<Entry> | undefined))?.loadedValue;
}

function survey(graph: Graph, request: CacheRequest, memory: Memory) {
  const plan = tracePlan(
    graph,
    request,
    request.skipsVerified ? memory.verifiedFor(graph, request) : undefined,
  );
  const fanOuts = planFanOut(plan.steps);
  const runCache = new RunCache(memory, request);
  const statuses = new Map<string, NodeStatus>();
  const entries: (VersionedValue | undefined)[] = [];
  const heldBy = (source: Source) =>
    source.kind === "node" ? entries[source.index] : source.kind === "missing" ? undefined : source;

  const stateOf = (source: Source) => (source.kind === "node" ? statuses.get(source.node.name) : undefined);

  const statusOf = ({ node, sources, verified, index }: Step): NodeStatus => {
    if (verified) return freshStatus((entries[index] = verified));
    const [first] = sources;
    if (isAlias(node) && first) {
      entries[index] = heldBy(first);
      if (first.kind !== "node") return { state: first.kind === "missing" ? "pending" : "fresh" };
      const own = statuses.get(first.node.name) as NodeStatus;
      // The other sources are its checks, which a read runs too.
      const broken = sources.find((source) => source !== first && stateOf(source)?.state === "failed");
      if (broken) return ((entries[index] = undefined), stateOf(broken) as NodeStatus);
      const raw = graph.nodes.get(`${node.name}.raw`);
      // A new step has never run, but the node that it belongs to had a value, which is now out of date.
      const hadValue = own.state === "pending" && raw && memory.recordOf(raw.identity).lastFacts;
      return hadValue ? { state: "stale", reason: `${first.node.name} has not run yet` } : own;
    }
    const { lastFacts } = memory.recordOf(node.identity);
    const milliseconds = lastFacts?.milliseconds;
    const unknown = sources.find((source) => !heldBy(source));
    if (unknown) {
      const reason =
        unknown.kind === "node" ? `${unknown.node.name} is not up to date` : `${unknown.name} is not given`;
      return { state: lastFacts ? "stale" : "pending", milliseconds, reason };
    }
    const lookup = runCache.lookupFor(node, sources.map(heldBy) as VersionedValue[], fanOuts[index]?.depths);
    const entry = (entries[index] = runCache.find(lookup) ?? runCache.findReleased(lookup));
    if (entry) return freshStatus(entry);
    const { failure } = lookup.record;
    if (failure?.key === lookup.key) return { state: "failed", reason: failure.message };
    return lastFacts ? { state: "stale", milliseconds, reason: explainRun(lookup) } : { state: "pending" };
  };

  for (const { kind, name } of plan.givens) {
    if (graph.nodes.has(name))
      statuses.set(name, {
        state: "overridden",
        reason: `its value is given as ${kind === "config" ? "config" : "an override"}`,
      });
  }
  for (const step of plan.steps) statuses.set(step.node.name, statusOf(step));
  return { plan, statuses, entries };
}

function freshStatus({ facts: { milliseconds, cause, version }, isReleased }: Entry): NodeStatus {
  return { state: "fresh", milliseconds, reason: cause, version, ...(isReleased && { isReleased }) };
}
