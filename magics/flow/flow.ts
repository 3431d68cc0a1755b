import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { buildGraph } from "../../src/graph/build.js";
import type { Graph } from "../../src/graph/graph.js";
import { consumersOf } from "../../src/graph/queries.js";
import { listed } from "../../src/render/text.js";
import { slotOf, type FlowState, type LiveModule, type Setting, type SettingKind } from "./state.js";

type Values = Readonly<Record<string, unknown>>;

/** The dataflow that a state gives. */
export interface Flow {
  readonly state: FlowState;
  readonly graph: Graph;
  readonly inputs: Values;
  readonly overrides: Values;
  /** For each key, the setting that wins. */
  readonly settings: readonly Setting[];
  /** Those of `settings` that have no effect for now: an input that a node took over, an override of nothing. */
  readonly idle: readonly Setting[];
}

export const isInFlow = (module: LiveModule): boolean => module.isEnabled && module.role === "flow";

/** By slot. */
export function winningSettings({ held, modules }: FlowState): Map<string, Setting> {
  const all = [...held];
  for (const module of modules)
    if (module.settings.length > 0 && isInFlow(module)) all.push(...module.settings);
  return new Map(all.sort((a, b) => a.at - b.at).map((setting) => [slotOf(setting), setting]));
}

/** Throws if the modules do not build. `previous` only saves time. */
export function deriveFlow(state: FlowState, previous?: Flow): Flow {
  const live = state.modules.filter(isInFlow);
  const settings = [...winningSettings(state).values()];
  const valuesOf = (kind: SettingKind, some: readonly Setting[]) =>
    Object.fromEntries(some.filter((setting) => setting.kind === kind).map(({ key, value }) => [key, value]));

  const modules = live.flatMap(({ builder, evaluated }) =>
    builder ? [...builder.modules, evaluated.module] : evaluated.module,
  );
  const config = valuesOf("config", settings);
  const graph = buildGraph(modules, {
    config,
    allowModuleOverrides: true,
    allowWaitingMutations: true,
    previous: previous?.graph,
  });
  const idle = settings.filter(({ kind, key }) =>
    kind === "input" ? graph.nodes.has(key) : kind === "override" && !isKnownName(graph, key),
  );
  const active = settings.filter((setting) => !idle.includes(setting));
  return {
    state,
    graph,
    settings,
    idle,
    inputs: valuesOf("input", active),
    overrides: valuesOf("override", active),
  };
}

/** The flow of one module alone, with only its own settings. */
export const isolatedFlow = (module: LiveModule): Flow =>
  deriveFlow({ held: [], modules: [{ ...module, role: "flow", isEnabled: true }] });

/** A node, a config key, or something that a node needs. */
export function isKnownName(graph: Graph, name: string): boolean {
  return graph.nodes.has(name) || Object.hasOwn(graph.config, name) || consumersOf(graph).has(name);
}

/** A setting that is already idle when it is made is a mistake, though one that falls idle later just waits. */
export function refuseIdleSettings(flow: Flow, made: readonly Setting[]): void {
  for (const { kind, key } of made.filter((setting) => flow.idle.includes(setting))) {
    throw new CellflowError(
      kind === "input"
        ? `The input "${key}" has the name of a node. To replace the node's value, write %overrides ${key}=…`
        : `There is no node "${key}" to override.${didYouMean(key, flow.graph.nodes.keys())}`,
    );
  }
}

/** Why a setting does not reach code that uses its key, if that is so. */
export function variableAdvice({ state }: Flow, key: string): string | undefined {
  const reader = state.modules.filter(isInFlow).find(({ evaluated: { instance } }) => {
    const { outside, declared, topFunctions } = instance.program;
    return outside.has(key) || (declared.includes(key) && !topFunctions.some(({ name }) => name === key));
  });
  return (
    reader &&
    `${reader.name} reads ${key} as a variable, which no setting changes. Make it a parameter of the functions that use it.`
  );
}

/** The names that the user thinks of as nodes: no steps, checks or plumbing. */
export function mainNodes(graph: Graph): string[] {
  return [...graph.nodes.values()]
    .filter((node) => !node.partOf && node.role !== "support")
    .map(({ name }) => name);
}

/** It has a function that is neither a helper nor a mutator. */
export function definesNodes(graph: Graph, module: string): boolean {
  const mutators = new Set(graph.mutations.filter((m) => m.module === module).map((m) => m.functionName));
  const own = graph.modules.find(({ name }) => name === module);
  return own?.functions.some(({ name }) => !name.startsWith("_") && !mutators.has(name)) ?? false;
}

/** What `--execute` runs by default: the module's own nodes, and those that it mutates. */
export function outputsOf(graph: Graph, module: string): string[] {
  const candidates = definesNodes(graph, module) ? mainNodes(graph) : [];
  const nodes = candidates.filter((name) => graph.nodes.get(name)?.module === module);
  const mutated = graph.mutations.flatMap((m) =>
    m.module === module && m.node ? (graph.nodes.get(m.node)?.partOf ?? m.target) : [],
  );
  return [...new Set([...nodes, ...mutated])];
}

/** Why a function that a module defines gives no node, as a sentence after a space. */
export function whyLeftOut(name: string, { state, graph }: Flow): string | undefined {
  const made = mainNodes(graph).filter((node) => graph.nodes.get(node)?.functionName === name);
  if (made.length > 0) return ` The function of that name gives ${listed(made)}.`;
  for (const module of state.modules.toReversed()) {
    const functions = module.evaluated.module.functions.map((listed) => listed.name);
    const variants = functions.filter((listed) => listed.startsWith(`${name}__`));
    if (variants.length === 0 && !functions.includes(name)) continue;
    if (!module.isEnabled) return ` Its module is switched off: %enable ${module.name}.`;
    if (module.role !== "flow") return ` Its module, ${module.name}, is not part of the flow.`;
    if (variants.length > 0)
      return ` The config selects none of its variants (${variants.join(", ")}). Set it with %config.`;
  }
  return undefined;
}
