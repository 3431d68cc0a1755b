import { tracePlan } from "../../src/execution/plan.js";
import { shortHash } from "../../src/hash.js";
import { isolate } from "../../src/memory/isolate.js";
import { RemoteValue } from "../../src/execution/adapter.js";
import { toBundle } from "../../src/render/value.js";
import { deriveFlow, type Flow } from "../flow/flow.js";
import { stepsOf } from "../flow/steps.js";
import type { Magic } from "../magic.js";
import { requireNodes } from "../results.js";
import type { Session } from "../session.js";

interface Comparison {
  readonly title: string;
  readonly before: unknown;
  readonly after: unknown;
}

/** The same for two flows in which the node is computed in the same way. */
function lineageOf(name: string, flow: Flow, session: Session): string {
  const { fingerprints } = session.memory;
  const { steps, outputs } = tracePlan(flow.graph, session.prepare(flow, [name], {}));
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

/** The last flow in which the node was another computation, and when that flow was left. */
function flowBeforeChange(name: string, session: Session): { flow?: Flow; at: number } {
  const now = lineageOf(name, session.flow, session);
  for (const { state, at } of session.history.trail.toReversed()) {
    const flow = deriveFlow(state);
    if (!flow.graph.nodes.has(name)) return { at };
    if (lineageOf(name, flow, session) !== now) return { flow, at };
  }
  return { at: 0 };
}

async function sinceLastChange(name: string, session: Session): Promise<Comparison[]> {
  const after = (await session.compute([name]))[name];
  const { flow, at } = flowBeforeChange(name, session);
  // A variable or a file may have changed the value since the flow last did.
  const last = stepsOf(session.flow.graph, name).at(-1);
  const previous = last && session.memory.dossierOf(last.identity).previous;
  if (previous && previous.usedAt > at) {
    const before =
      previous.value instanceof RemoteValue ? await previous.value.fetch() : isolate(previous.value);
    return [{ title: name, before, after }];
  }
  return flow
    ? [{ title: name, after, before: (await session.compute([name], { isAside: true }, flow))[name] }]
    : [];
}

async function stepByStep(name: string, session: Session): Promise<Comparison[]> {
  const steps = stepsOf(session.flow.graph, name);
  const values = await session.compute(steps.map((step) => step.name));
  return steps.slice(1).map((step, index) => ({
    title: `${name}, step ${index + 1}: ${step.functionName}`,
    before: values[steps[index]?.name ?? ""],
    after: values[step.name],
  }));
}

export const diff: Magic = {
  kind: "line",
  name: "diff",
  usage: "NODE...",
  wordCount: [1, Infinity],
  summary:
    "Compares a node's value with the one before the last change to it: rows, columns, types, nulls and cells.",
  flags: {
    steps: { help: "compare each of its steps with the one before" },
    chart: { help: "plot before and after" },
  },
  example: "%diff price",
  async run({ words, flags }, session) {
    await session.refresh();
    const { diffBundle, diffChart, diffValues } = await import("../../src/diff/index.js");
    for (const name of requireNodes(words, session)) {
      const comparisons = await (flags.has("steps") ? stepByStep : sinceLastChange)(name, session);
      if (comparisons.length === 0)
        session.say(
          flags.has("steps") ? `${name} has no steps.` : `${name} has not changed since it was defined.`,
        );
      for (const { title, before, after } of comparisons) {
        session.host.display(diffBundle(diffValues(before, after), title));
        if (flags.has("chart")) session.host.display(toBundle(diffChart(before, after)));
      }
    }
  },
};
