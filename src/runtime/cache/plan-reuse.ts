// Evicted values have to be computed again only if a node that runs, or the caller, reads them.
import type { FanOutPlan } from "../fan-out.js";
import { isAlias, type Plan, type Source, type Step } from "../plan.js";
import type { VersionedValue } from "./lookup.js";
import type { PlannedReuse, RunCache } from "./run-cache.js";

/** The entries that the run will reuse, among them the released ones whose values nothing will read. */
export function planReuse(
  plan: Plan,
  fanOuts: readonly (FanOutPlan | undefined)[],
  runCache: RunCache,
  readsOutputs: boolean,
): PlannedReuse[] {
  const found = new Map<Step, PlannedReuse>();
  const held: (VersionedValue | undefined)[] = [];
  const heldBy = (source: Source) => (source.kind === "node" ? held[source.index] : source);
  const consumers = plan.steps.map((): Step[] => []);
  const toRun = new Set<Step>();
  const read = (source: Source | undefined) => {
    while (source?.kind === "node" && isAlias(source.node)) source = source.sources[0];
    if (source?.kind === "node" && found.get(source)?.entry.isReleased) toRun.add(source);
  };

  for (const step of plan.steps) {
    const { node, sources, index } = step;
    for (const source of sources) if (source.kind === "node") consumers[source.index]?.push(step);
    const args = sources.map(heldBy);
    if (step.verified || isAlias(node)) held[index] = step.verified ?? args[0];
    else if (args.every((arg) => arg !== undefined)) {
      const lookup = runCache.lookupFor(node, args, fanOuts[index]?.depths);
      const entry = (held[index] = runCache.find(lookup) ?? runCache.findReleased(lookup));
      if (entry) found.set(step, { lookup, entry });
    }
    if (!held[index]) toRun.add(step);
    // A check's result is reported in every run.
    else if (node.role === "check") read(step);
  }

  if (readsOutputs) plan.outputs.forEach(read);
  // A recomputed value may differ, so nothing downstream of it is sure to be reused.
  for (const step of toRun) {
    if (found.get(step)?.entry.isReleased) found.delete(step);
    if (!isAlias(step.node)) step.sources.forEach(read);
    for (const consumer of consumers[step.index] ?? []) toRun.add(consumer);
  }
  return [...found.values()];
}
