import { CellflowError } from "../base/errors.js";
import { holds } from "./protocol/conditions.js";
import { misuseError } from "./protocol/decorate.js";
import type { ModifierContext, MutateModifier, NodeModifier, Subject } from "./protocol/modifier.js";
import type { Placement } from "./protocol/placement.js";
import { appendStep, numbered, pipeNamespace, prepareStep, type PreparedStep } from "./protocol/steps.js";
import type { FlowNode } from "./node.js";
import { runPipeline } from "./pipeline.js";

/** One target of one mutating function. */
export interface Mutator {
  readonly subject: Subject;
  readonly placement: Placement;
  /** Absent when config leaves the mutation out. Gives the step's name and what takes the node's place. */
  readonly apply?: (node: FlowNode, context: ModifierContext) => { step: string; nodes: FlowNode[] };
}

interface Circumstances {
  readonly isIncluded: boolean;
  /** How many mutators of its name come before it in its module. */
  readonly repeat: number;
  readonly configKeys: readonly string[];
}

export function mutatorsOf(
  subject: Subject,
  modifiers: readonly (NodeModifier | MutateModifier)[],
  { isIncluded, repeat, configKeys }: Circumstances,
): Mutator[] {
  const decorations = modifiers.filter((modifier) => modifier.stage !== "mutate");
  const unfit = decorations.find(({ stage }) => stage !== "decorate");
  if (unfit) {
    const problem =
      "a mutator has no node of its own. Put this on the target; a mutator takes config, checks, tags and cache.";
    throw misuseError(unfit.name, subject, new CellflowError(problem));
  }
  const placements = modifiers.flatMap((modifier) =>
    modifier.stage === "mutate" ? modifier.placements : [],
  );
  return placements.map((placement) => {
    const isActive =
      isIncluded && placement.conditions.every((condition) => holds(condition, subject.config));
    if (!isActive) return { subject, placement };
    const prepared = prepare(subject, placement, configKeys);
    const apply: Mutator["apply"] = (target, context) => {
      const key = `${subject.module}/${numbered(subject.functionName, repeat)}@${target.name}`;
      const node: FlowNode = {
        ...prepared.node,
        role: "mutation",
        identity: `${key}#${context.occurrence(key)}`,
      };
      const namespace = placement.namespace === undefined ? pipeNamespace(target) : placement.namespace;
      const { before, step, end } = appendStep(
        target,
        { ...prepared, node, placement: { ...placement, namespace } },
        context,
      );
      const steps = decorations.length === 0 ? [step] : runPipeline(step, subject, decorations).nodes;
      return { step: step.name, nodes: [...before, ...steps, end] };
    };
    return { subject, placement, apply };
  });
}

function prepare(subject: Subject, placement: Placement, configKeys: readonly string[]): PreparedStep {
  try {
    const prepared = prepareStep(subject, placement);
    if (configKeys.length === 0) return prepared;
    const keys = new Set([...configKeys, ...(prepared.node.configKeys ?? [])]);
    return { ...prepared, node: { ...prepared.node, configKeys: [...keys] } };
  } catch (error) {
    throw misuseError("mutate", subject, error);
  }
}
