import type { NodeStatus, Graph } from "../graph/graph.js";
import { planFanOut } from "../execution/fan-out.js";
import { isAlias, tracePlan, type RunRequest, type Source, type Step } from "../execution/plan.js";
import type { Entry } from "./entry.js";
import { explainRun } from "./explain.js";
import type { Memory } from "./memory.js";
import type { Held } from "./recollection.js";

/** How the request's outputs, and all that they need, stand in `memory`. Runs nothing. */
export function statusesOf(graph: Graph, request: RunRequest, memory: Memory): Map<string, NodeStatus> {
  const plan = tracePlan(
    graph,
    request,
    request.skipsSettled ? memory.settledFor(graph, request) : undefined,
  );
  const fanOuts = planFanOut(plan.steps);
  const recollection = memory.recollect(request);
  const statuses = new Map<string, NodeStatus>();
  const entries: (Held | undefined)[] = [];
  const heldBy = (source: Source) =>
    source.kind === "node" ? entries[source.index] : source.kind === "missing" ? undefined : source;

  const stateOf = (source: Source) => (source.kind === "node" ? statuses.get(source.node.name) : undefined);

  const statusOf = ({ node, sources, settled, index }: Step): NodeStatus => {
    if (settled) return freshStatus((entries[index] = settled));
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
      const hadValue = own.state === "pending" && raw && memory.dossierOf(raw.identity).lastFacts;
      return hadValue ? { state: "stale", reason: `${first.node.name} has not run yet` } : own;
    }
    const { lastFacts } = memory.dossierOf(node.identity);
    const milliseconds = lastFacts?.milliseconds;
    const unknown = sources.find((source) => !heldBy(source));
    if (unknown) {
      const reason =
        unknown.kind === "node" ? `${unknown.node.name} is not up to date` : `${unknown.name} is not given`;
      return { state: lastFacts ? "stale" : "pending", milliseconds, reason };
    }
    const inquiry = recollection.inquire(node, sources.map(heldBy) as Held[], fanOuts[index]?.depths);
    const entry = (entries[index] = recollection.find(inquiry) ?? recollection.findReleased(inquiry));
    if (entry) return freshStatus(entry);
    const { failure } = inquiry.dossier;
    if (failure?.key === inquiry.key) return { state: "failed", reason: failure.message };
    return lastFacts ? { state: "stale", milliseconds, reason: explainRun(inquiry) } : { state: "pending" };
  };

  for (const { kind, name } of plan.givens) {
    if (graph.nodes.has(name))
      statuses.set(name, {
        state: "overridden",
        reason: `its value is given as ${kind === "config" ? "config" : "an override"}`,
      });
  }
  for (const step of plan.steps) statuses.set(step.node.name, statusOf(step));
  return statuses;
}

function freshStatus({ facts: { milliseconds, cause, version }, isReleased }: Entry): NodeStatus {
  return { state: "fresh", milliseconds, reason: cause, version, ...(isReleased && { isReleased }) };
}
