import { didYouMean, throwProblems } from "../base/errors.js";
import type { Graph } from "../graph/graph.js";
import type { FlowNode } from "../graph/node.js";
import type { Entry } from "./cache/entry.js";

type Values = Readonly<Record<string, unknown>>;

/** The last resort for a required parameter: what the user declared in plain cells. */
export interface Variables {
  has(name: string): boolean;
  get(name: string): unknown;
  keys(): Iterable<string>;
}

/** The nodes whose cached values are known to hold. A plan does not look upstream of them. */
interface VerifiedNodes {
  entryOf(name: string): Entry | undefined;
}

export interface PlanRequest {
  readonly outputs: readonly string[];
  readonly inputs?: Values;
  readonly overrides?: Values;
  readonly variables?: Variables;
}

/** A value that comes from outside the nodes. `default`: none, so the parameter's default applies. */
export interface Given {
  readonly kind: "override" | "config" | "input" | "variable" | "default" | "missing";
  readonly name: string;
  readonly value: unknown;
}

export interface Step {
  readonly kind: "node";
  readonly node: FlowNode;
  /** One per dependency, or none if the node is verified. */
  readonly sources: Source[];
  readonly verified: Entry | undefined;
  /** Its place in `Plan.steps`. */
  index: number;
}

export type Source = Given | Step;

export interface Plan {
  /** Only what the outputs need, each after all that it needs: depth first, in parameter order. */
  readonly steps: readonly Step[];
  readonly nodes: readonly FlowNode[];
  /** One per requested output. */
  readonly outputs: readonly Source[];
  readonly givens: readonly Given[];
  /** A cached plan holds no given values. This map supplies those of the current run. */
  readonly filled?: ReadonlyMap<Given, Given>;
}

/** It hands on its argument as it is, so it never runs. */
export const isAlias = (node: FlowNode): boolean => node.role === "alias" && !node.fanOut;

/** Throws one error that lists every problem with the request. */
export function planRun(graph: Graph, request: PlanRequest, verified?: VerifiedNodes): Plan {
  const plan = tracePlan(graph, request, verified);
  throwProblems(requestProblems(graph, request, plan));
  return plan;
}

export function requestProblems(
  graph: Graph,
  request: PlanRequest,
  plan = tracePlan(graph, request),
): string[] {
  return [...settingProblems(graph, request), ...missingProblems(graph, request, plan)];
}

/** Like `planRun`, but what nothing provides is a `missing` source rather than an error. */
export function tracePlan(graph: Graph, request: PlanRequest, verified?: VerifiedNodes): Plan {
  const found = new Map<string, Source>();
  const steps: Step[] = [];
  const givens: Given[] = [];
  const open: Step[] = [];

  const firstSourceOf = (name: string): Source => {
    const source = providerOf(name, graph, request);
    if ("kind" in source) return (givens.push(source), source);
    const entry = source.role === "alias" ? undefined : verified?.entryOf(name);
    const step: Step = { kind: "node", node: source, sources: [], verified: entry, index: -1 };
    open.push(step);
    return step;
  };
  const sourceOf = (name: string, optional: boolean): Source => {
    let source = found.get(name);
    if (!source) found.set(name, (source = firstSourceOf(name)));
    const yieldsToDefault = optional && (source.kind === "variable" || source.kind === "missing");
    return yieldsToDefault ? { kind: "default", name, value: undefined } : source;
  };

  const outputs = request.outputs.map((name) => {
    const source = sourceOf(name, false);
    // The graph has no cycles, so a step that is met again is already complete.
    for (let step = open.at(-1); step; step = open.at(-1)) {
      const next = step.verified ? undefined : step.node.dependencies[step.sources.length];
      if (next) step.sources.push(sourceOf(next.name, next.optional));
      else step.index = steps.push(open.pop() as Step) - 1;
    }
    return source.kind === "missing" && isOptionalInput(graph, name) ? sourceOf(name, true) : source;
  });
  return { steps, outputs, givens, nodes: steps.map((step) => step.node) };
}

/** What fills a parameter of this name. */
export function providerOf(
  name: string,
  graph: Graph,
  { inputs, overrides, variables }: PlanRequest,
): Given | FlowNode {
  if (overrides && Object.hasOwn(overrides, name)) return { kind: "override", name, value: overrides[name] };
  if (Object.hasOwn(graph.config, name)) return { kind: "config", name, value: graph.config[name] };
  const node = graph.nodes.get(name);
  if (node) return node;
  if (inputs && Object.hasOwn(inputs, name)) return { kind: "input", name, value: inputs[name] };
  return variables?.has(name)
    ? { kind: "variable", name, value: variables.get(name) }
    : { kind: "missing", name, value: undefined };
}

function dependenciesNamed(graph: Graph, name: string) {
  return [...graph.nodes.values()].flatMap((node) => node.dependencies.filter((edge) => edge.name === name));
}

function isOptionalInput(graph: Graph, name: string): boolean {
  const edges = dependenciesNamed(graph, name);
  return edges.length > 0 && edges.every((edge) => edge.optional);
}

function settingProblems(graph: Graph, { inputs = {}, overrides = {} }: PlanRequest): string[] {
  const problems: string[] = [];
  for (const name of Object.keys(inputs)) {
    if (Object.hasOwn(graph.config, name)) {
      problems.push(`"${name}" is given both as config and as an input. Give it once.`);
    } else if (graph.nodes.has(name)) {
      problems.push(
        `The input "${name}" has the name of a node. To replace the node's value, give it as an override.`,
      );
    }
  }
  for (const name of Object.keys(overrides)) {
    if (graph.nodes.has(name) || Object.hasOwn(graph.config, name) || dependenciesNamed(graph, name).length)
      continue;
    problems.push(`There is no node "${name}" to override.${didYouMean(name, graph.nodes.keys())}`);
  }
  return problems;
}

function missingProblems(graph: Graph, request: PlanRequest, plan: Plan): string[] {
  if (!plan.givens.some((source) => source.kind === "missing")) return [];
  const neededBy = new Map<string, Set<string>>();
  for (const { node, sources } of plan.steps) {
    for (const source of sources) {
      if (source.kind === "missing")
        neededBy.set(source.name, (neededBy.get(source.name) ?? new Set()).add(node.name));
    }
  }
  const suggest = (name: string) =>
    didYouMean(name, [
      ...[...graph.nodes.keys()].filter((node) => !neededBy.get(name)?.has(node)),
      ...Object.keys({ ...graph.config, ...request.inputs }),
      ...(request.variables?.keys() ?? []),
    ]);
  const explain = (name: string) => inactiveVariants(graph, name) || suggest(name);
  const unknown = plan.outputs.flatMap((source) =>
    source.kind === "missing" && !neededBy.has(source.name)
      ? [`There is no node or given input "${source.name}".${explain(source.name)}`]
      : [],
  );
  const missing = [...neededBy].map(([name, nodes]) => {
    const some = [...nodes].slice(0, 5).join(", ") + (nodes.size > 5 ? ` and ${nodes.size - 5} more` : "");
    return `Missing input "${name}", needed by ${some}.${explain(name)}`;
  });
  return [...unknown, ...missing];
}

function inactiveVariants(graph: Graph, name: string): string {
  const variants = graph.modules
    .flatMap((module) => module.functions.map((listed) => listed.name))
    .filter((candidate) => candidate.startsWith(`${name}__`));
  return variants.length === 0 ? "" : ` The config selects none of its variants (${variants.join(", ")}).`;
}
