import { CellflowError } from "../../src/base/errors.js";
import { toBundle } from "../../src/render/value.js";
import { RemoteValue } from "../../src/runtime/adapter.js";
import { fileStamp } from "../../src/tracking/file-reads.js";
import { isolate } from "../../src/values/isolate.js";
import { deriveFlow, type Flow } from "../flow/flow.js";
import { stepsOf } from "../flow/steps.js";
import { lineageOf } from "../session/lineage.js";
import { PinStore } from "../session/pin-store.js";
import type { FlowView } from "../session/view.js";
import { unquote } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { requireNodes } from "./results.js";

interface Comparison {
  readonly title: string;
  readonly before: unknown;
  readonly after: unknown;
}

/** The flows in which the node was another computation, latest first, and when each was left. */
function* earlierFlows(name: string, view: FlowView): Generator<{ flow?: Flow; at: number }> {
  const seen = new Set([lineageOf([name], view.flow, view)]);
  for (const { state, at } of view.history.trail.toReversed()) {
    const flow = deriveFlow(state);
    if (!flow.graph.nodes.has(name)) return yield { at };
    const known = seen.size;
    if (seen.add(lineageOf([name], flow, view)).size > known) yield { flow, at };
  }
  yield { at: view.history.trail.some(({ at }) => at === Infinity) ? Infinity : 0 };
}

async function sinceLastChange(name: string, view: FlowView): Promise<Comparison[] | string> {
  const after = (await view.compute([name]))[name];
  const last = stepsOf(view.flow.graph, name).at(-1);
  const previous = last && view.memory.recordOf(last.identity).previous;
  let title = name;
  for (const { flow, at } of earlierFlows(name, view)) {
    // A variable or a file may have changed the value since the flow last did.
    if (previous && previous.usedAt > at) {
      const { value } = previous;
      return [{ title, after, before: value instanceof RemoteValue ? await value.fetch() : isolate(value) }];
    }
    if (!flow) break;
    try {
      return [{ title, after, before: (await view.compute([name], { isWhatIf: true }, flow))[name] }];
    } catch (error) {
      if (!(error instanceof CellflowError)) throw error;
      title = `${name}, against its last version that ran`;
    }
  }
  return title === name
    ? `${name} has not changed since it was defined.`
    : `No earlier version of ${name} runs.`;
}

async function stepByStep(name: string, view: FlowView): Promise<Comparison[] | string> {
  const steps = stepsOf(view.flow.graph, name);
  if (steps.length < 2) return `${name} has no steps.`;
  const values = await view.compute(steps.map((step) => step.name));
  return steps.slice(1).map((step, index) => ({
    title: `${name}, step ${index + 1}: ${step.functionName}`,
    before: values[steps[index]?.name ?? ""],
    after: values[step.name],
  }));
}

async function againstPin(name: string, view: FlowView, pin: string): Promise<Comparison[]> {
  const store = new PinStore(view.evaluator.directory);
  view.use({ files: new Map([[store.pathOf(pin), fileStamp(store.pathOf(pin))]]) });
  const before = store.open(pin).valueOf(name);
  return [{ title: `${name}, against the pin ${pin}`, before, after: (await view.compute([name]))[name] }];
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
    against: { value: "NAME", help: "compare it with its value in this pin" },
    chart: { help: "plot before and after" },
  },
  example: "%diff price",
  isReadOnly: true,
  async run({ words, flags }, { view, out }) {
    const pin = flags.get("against")?.map(unquote).at(-1);
    if (pin !== undefined && flags.has("steps"))
      throw new CellflowError("%diff takes --steps or --against, not both.");
    await view.refresh();
    if (pin === undefined) view.use({ isWholeFlow: true });
    const { diffBundle, diffChart, diffValues } = await import("../../src/diff/index.js");
    for (const name of requireNodes(words, view)) {
      const comparisons = await (pin !== undefined
        ? againstPin(name, view, pin)
        : (flags.has("steps") ? stepByStep : sinceLastChange)(name, view));
      if (typeof comparisons === "string") {
        out.say(comparisons);
        continue;
      }
      for (const { title, before, after } of comparisons) {
        out.display(diffBundle(diffValues(before, after), title));
        if (flags.has("chart")) out.display(toBundle(diffChart(before, after)));
      }
    }
  },
};
