// What each module does to each name of the flow. With these, two states are compared without building a graph.
import { getOrInsert } from "../../src/base/collections.js";
import { definitionsOf } from "../../src/graph/definitions.js";
import type { Config } from "../../src/graph/graph.js";
import type { EvaluatedModule } from "../flow/evaluated-module.js";
import { isInFlow } from "../flow/flow.js";
import type { FlowState, LiveModule } from "../flow/state.js";
import { baseName } from "./keys.js";

export interface Contribution {
  readonly functionName: string;
  /** `variant`: config decides whether it is the definition. */
  readonly role: "definition" | "variant" | "mutation";
  readonly configKeys: readonly string[];
}

type Contributions = ReadonlyMap<string, readonly Contribution[]>;

const known = new WeakMap<EvaluatedModule, Contributions>();

/** By name. What config leaves out is listed too, so the answer holds under another config. */
export function contributionsOf({ evaluated, builder }: LiveModule, config: Config = {}): Contributions {
  const cached = known.get(evaluated);
  if (cached) return cached;
  const byName = new Map<string, Contribution[]>();
  const add = (names: readonly string[], contribution: Contribution) => {
    for (const name of new Set(names)) getOrInsert(byName, name, () => []).push(contribution);
  };
  for (const module of [...(builder?.modules ?? []), evaluated.module]) {
    const { definitions, mutating } = definitionsOf(module, config);
    for (const { name, functionName, outputs, nodes, variant, reads } of definitions) {
      const names = [name, ...outputs, ...nodes.map((node) => node.name)];
      add(names, { functionName, role: variant ? "variant" : "definition", configKeys: reads?.keys() ?? [] });
    }
    for (const { functionName, mutators = [], reads } of mutating) {
      const targets = mutators.flatMap(({ placement: { subject, outputs = [] } }) => [
        typeof subject === "string" ? subject : baseName(subject.name),
        ...outputs,
      ]);
      add(targets, { functionName, role: "mutation", configKeys: reads?.keys() ?? [] });
    }
  }
  known.set(evaluated, byName);
  return byName;
}

export interface Contributor extends Contribution {
  readonly module: LiveModule;
}

/** What makes the name's value: its definitions, less those that are shadowed, and then its mutations in order. */
export function contributorsTo(name: string, { modules }: FlowState): Contributor[] {
  let definitions: Contributor[] = [];
  const mutations: Contributor[] = [];
  for (const module of modules) {
    const contributions = isInFlow(module) ? contributionsOf(module).get(name) : undefined;
    for (const contribution of contributions ?? []) {
      if (contribution.role === "definition") definitions = [];
      (contribution.role === "mutation" ? mutations : definitions).push({ ...contribution, module });
    }
  }
  return [...definitions, ...mutations];
}

export function definerOf(name: string, { modules }: FlowState): LiveModule | undefined {
  return modules.findLast(
    (module) =>
      isInFlow(module) &&
      contributionsOf(module)
        .get(name)
        ?.some(({ role }) => role !== "mutation"),
  );
}
