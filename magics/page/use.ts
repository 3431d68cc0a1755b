// What one read of a cell rested on: the nodes, settings, variables and files that it reached.
import { getOrInsert } from "../../src/base/collections.js";
import { moduleNameIn } from "../../src/compiler/files.js";
import { tracePlan } from "../../src/runtime/plan.js";
import type { FileReads } from "../../src/tracking/file-reads.js";
import type { EvaluatedModule } from "../flow/evaluated-module.js";
import { isInFlow, type Flow } from "../flow/flow.js";
import type { FlowState, LiveModule } from "../flow/state.js";
import type { Evaluator } from "../scope/evaluator.js";
import type { Reads } from "../session/events.js";
import type { FlowView } from "../session/view.js";
import { contributionsOf } from "./contributions.js";
import { externalsOf } from "./externals.js";
import { baseName, variableName, type Key } from "./keys.js";
import type { Versions } from "./variables.js";

/** The files that each node read, by its identity. */
export type NodeFiles = ReadonlyMap<string, FileReads>;

export interface Reached {
  readonly state: FlowState;
  readonly keys: ReadonlySet<Key>;
  /** Undefined for a name that was no variable. */
  readonly versions: ReadonlyMap<string, string | undefined>;
  /** For each name that was both a node and a variable, whether it meant the node. */
  readonly meantNode: ReadonlyMap<string, boolean>;
  /** The names that it needs a value for, and that are no node, setting or module. */
  readonly outside: readonly string[];
  readonly identities: readonly string[];
  readonly files: FileReads;
}

let clock = 0;

/** Orders reads and the forgetting of values. */
export const tick = (): number => ++clock;

export class Use {
  readonly at = tick();
  /** The nodes that it asked for. */
  readonly nodes: readonly string[];
  /** Set when the cell ends, since its nodes read their files after this is made. */
  nodeFiles: readonly NodeFiles[] = [];
  #reached: Reached | (() => Reached);
  #files: FileReads | undefined;

  /** The walk upstream waits until something asks, so that a kernel without a page does not pay for it. */
  constructor(reads: Reads & { flow?: Flow }, { flow: seen, evaluator }: FlowView, versions: Versions) {
    // A sweep reads a variant of the flow, which follows from the one that the cell sees.
    const { flow = seen } = reads;
    this.nodes = reads.nodes ?? [];
    const contested = (reads.names ?? []).filter((name) => versions.has(name) && flow.graph.nodes.has(name));
    const meantNode = new Map(contested.map((name) => [name, evaluator.scope.meansNode(name)]));
    this.#reached = () => ({ ...reach(reads, flow, versions, evaluator), meantNode, state: seen.state });
  }

  get reached(): Reached {
    return typeof this.#reached === "function" ? (this.#reached = this.#reached()) : this.#reached;
  }

  get files(): FileReads {
    const { files, identities } = this.reached;
    const ofNode = (identity: string) =>
      this.nodeFiles.find((each) => each.has(identity))?.get(identity) ?? [];
    return (this.#files ??= new Map([...files, ...identities.flatMap((identity) => [...ofNode(identity)])]));
  }
}

export function reach(
  reads: Reads,
  flow: Flow,
  known: Versions,
  evaluator: Evaluator,
): Omit<Reached, "meantNode" | "state"> {
  const { graph, state, inputs, overrides } = flow;
  const keys = new Set<Key>(reads.isWholeFlow ? ["flow"] : []);
  const variables = new Set([...(reads.names ?? []), ...(reads.variables ?? [])].map(variableName));
  const files = new Map(reads.files);
  let byName: Map<string, LiveModule> | undefined;
  const moduleNamed = (name: string) =>
    (byName ??= new Map(state.modules.map((module) => [module.name, module]))).get(name);

  const addCode = ({ evaluated }: LiveModule, functionName?: string) => {
    const { names, specifiers } = externalsOf(evaluated.instance.program, functionName);
    for (const name of [...names, ...specifiers.flatMap((each) => moduleNameIn(each) ?? [])])
      variables.add(variableName(name));
    for (const stamps of [evaluated.files, ...specifiers.map((each) => evaluator.filesBehind(each))])
      for (const [path, stamp] of stamps) files.set(path, stamp);
    return names;
  };

  const { steps, givens, outputs } = tracePlan(graph, { outputs: reads.nodes ?? [], inputs, overrides });
  const outside = new Set<string>();
  for (const source of [...outputs, ...steps.flatMap(({ sources }) => sources)])
    if (source.kind === "missing") outside.add(source.name);
  for (const name of outside) variables.add(name);
  for (const { kind, name } of givens)
    keys.add(kind === "override" || kind === "config" ? `setting ${name}` : `node ${name}`);
  for (const { node } of steps) {
    keys.add(`node ${node.name}`);
    // A mutation may name the function that made the node.
    if (node.role !== "mutation" && node.role !== "step") keys.add(`node ${baseName(node.functionName)}`);
    const module = moduleNamed(node.module);
    if (module) for (const name of addCode(module, node.functionName)) outside.add(name);
  }
  for (const module of steps.length > 0 ? state.modules.filter(isInFlow) : [])
    for (const [name, key] of configReadsOf(module)) if (keys.has(`node ${name}`)) keys.add(`setting ${key}`);

  for (const name of [...(reads.defined ?? []), ...(reads.names ?? [])]) keys.add(`defined ${name}`);
  for (const name of reads.modules ?? []) keys.add(`module ${name}`);
  const versions = new Map((reads.declared ?? []).map((name) => [name, known.get(name)?.version]));
  for (const name of reads.undeclared ?? []) versions.set(name, undefined);
  for (const name of versions.keys()) keys.add(`declared ${name}`);
  for (const name of variables) {
    keys.add(`variable ${name}`);
    versions.set(name, known.get(name)?.version);
    for (const next of known.get(name)?.reads ?? []) variables.add(variableName(next));
    const module = known.has(name) ? undefined : moduleNamed(name);
    if (!module) continue;
    keys.add(`module ${name}`);
    addCode(module);
  }
  for (const name of [...(reads.names ?? []), ...(reads.variables ?? []), ...(reads.defined ?? [])])
    if (!graph.nodes.has(name) && !moduleNamed(name)) outside.add(name);
  return {
    keys,
    versions,
    files,
    outside: [...outside],
    identities: steps.map(({ node }) => node.identity),
  };
}

const configReads = new WeakMap<EvaluatedModule, [name: string, key: string][]>();

function configReadsOf(module: LiveModule): [name: string, key: string][] {
  return getOrInsert(configReads, module.evaluated, () =>
    [...contributionsOf(module)].flatMap(([name, contributions]) =>
      contributions.flatMap(({ configKeys }) => configKeys.map((key): [string, string] => [name, key])),
    ),
  );
}
