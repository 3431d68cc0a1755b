// Where a node comes from and why it stands as it does, for %why and the side panel.
import { describeLocation } from "../../src/base/errors.js";
import type { NodeStatus } from "../../src/graph/graph.js";
import type { FlowNode } from "../../src/graph/node.js";
import { formatDuration, listed } from "../../src/render/text.js";
import { stepsOf } from "../flow/steps.js";
import type { FlowView } from "./view.js";

const placeOf = ({ module, location }: FlowNode) =>
  `module ${module}${location ? ` (${describeLocation(location)})` : ""}`;

function standing({ state, reason, milliseconds }: NodeStatus = { state: "pending" }): string {
  if (state === "fresh")
    return `fresh${reason ? `; it last ran, in ${formatDuration(milliseconds ?? 0)}, because ${reason}` : ""}`;
  if (state === "pending") return `not computed${reason ? `; ${reason}` : ""}`;
  return state === "failed" ? `failed: ${reason}` : `${state}, because ${reason}`;
}

/** The status of a node with steps. A step that only followed the one before it has that one's reason. */
function throughSteps(own: NodeStatus | undefined, steps: FlowNode[], statuses: Map<string, NodeStatus>) {
  const reasonOf = (index: number) => statuses.get(steps[index]?.name ?? "")?.reason;
  let index = steps.length - 1;
  if (!own?.reason || index < 1 || own.reason !== reasonOf(index)) return own;
  const follows = (before = "") => [`${before} changed`, `${before} is not up to date`];
  while (index > 0 && follows(steps[index - 1]?.name).includes(reasonOf(index) ?? "")) index--;
  const reason = reasonOf(index);
  return reason
    ? { ...own, reason: `of ${index > 0 ? `step ${index}` : "its own function"}: ${reason}` }
    : own;
}

export function factsOf(name: string, view: FlowView): [string, string | undefined][] {
  const { graph, settings } = view.flow;
  const statuses = view.statuses([name]);
  const node = graph.nodes.get(name) as FlowNode;
  const steps = stepsOf(graph, name);
  const first = steps[0] ?? node;
  const parts = new Set([
    name,
    ...[...graph.nodes.values()].filter(({ partOf }) => partOf === name).map((part) => part.name),
  ]);
  const needs = [...parts]
    .flatMap((part) => graph.nodes.get(part)?.dependencies ?? [])
    .map((edge) => edge.name)
    .filter((each) => !parts.has(each));
  const sourceOf = (need: string) => {
    const setting = settings.findLast(
      ({ key, kind }) => key === need && (kind !== "input" || !graph.nodes.has(need)),
    );
    if (setting) return `${need} (${setting.kind}, set by ${setting.by})`;
    return graph.nodes.has(need)
      ? need
      : `${need} (${view.evaluator.scope.variables.has(need) ? "variable" : "not given"})`;
  };
  // The first stale node upstream has the real reason. Those below it only wait for it.
  const [origin, cause] =
    [...statuses].find(([, { state }]) => state === "stale" || state === "failed") ?? [];
  const isOwnCause =
    origin === name ||
    (graph.nodes.get(origin ?? "")?.role === "check" &&
      parts.has(origin ?? "") &&
      cause?.state === "failed") ||
    (cause?.state === "stale" && steps.some((step) => step.name === origin)) ||
    origin === steps.at(-1)?.name;
  return [
    ["defined", `${first.functionName} in ${placeOf(first)}`],
    ["doc", first.doc],
    [
      "variant",
      first.configKeys?.length ? `chosen by ${first.configKeys.map(sourceOf).join(", ")}` : undefined,
    ],
    [
      "shadows",
      listed(
        graph.shadowings.filter((each) => each.node === name).map(({ module }) => `the one in ${module}`),
      ),
    ],
    ["needs", listed([...new Set(needs)].map(sourceOf), 20)],
    ...steps
      .slice(1)
      .map((step, index): [string, string] => [
        `step ${index + 1}`,
        `${step.functionName}, a ${step.role === "mutation" ? "mutation" : "pipe step"} in ${placeOf(step)}`,
      ]),
    ["state", standing(throughSteps(statuses.get(name), steps, statuses))],
    [
      "memory",
      statuses.get(name)?.isReleased
        ? "its value did not fit the budget, so reading it computes it again"
        : undefined,
    ],
    [
      "cause",
      cause && !isOwnCause && statuses.get(name)?.state !== "fresh"
        ? `${origin} ${cause.state === "failed" ? "" : "is "}${standing(cause)}`
        : undefined,
    ],
  ];
}
