import { CellflowError } from "../errors.js";
import { execute, type RunRequest } from "../execution/execute.js";
import { planRun } from "../execution/plan.js";
import type { Graph, NodeStatus } from "../graph/graph.js";
import { consumersOf, downstreamOf, pathBetween, upstreamOf } from "../graph/queries.js";
import { inputProblems } from "./type-checks.js";
import { externalVariables, matchesTags, nodeVariable, type TagFilter, type Variable } from "./variables.js";

/** What a driver drives: a built graph, or a notebook's live one. */
export interface FlowSource {
  graph(): Graph;
  /** Adds what every run has: the adapter, hooks, memory, held inputs. Also called for runs that never start. */
  prepare(request: RunRequest): RunRequest;
  /** Runs a prepared and checked request. The default is the library's `execute`. */
  run?(graph: Graph, request: RunRequest): Promise<Record<string, unknown>>;
  /** Turns the outputs into the result. The default is the adapter's `buildResult`, or else the object itself. */
  buildResult?(outputs: Record<string, unknown>): unknown;
  statuses?(): ReadonlyMap<string, NodeStatus>;
}

export interface ExecuteOptions<Values = Record<string, unknown>> {
  /** Values for the parameters that no node fills. */
  readonly inputs?: Readonly<Record<string, unknown>>;
  /** Values that stand in for nodes, which then do not run. */
  readonly overrides?: Readonly<Partial<Values> & Record<string, unknown>>;
  readonly signal?: AbortSignal;
}

/** Offers the known names to an editor, and takes any other: modifiers make nodes that types do not show. */
export type NodeName<Values> = (keyof Values & string) | (string & {});

/** Stands for the default result: an object by node name. */
export type ByName = "by name";

type ResultOf<Values, Result, Name extends string> = [Result] extends [ByName]
  ? { [Key in Name]: Key extends keyof Values ? Values[Key] : unknown }
  : Result;

/** Runs a dataflow and answers questions about it. `Builder` makes one. */
export class Driver<Values = Record<string, unknown>, Result = ByName> {
  readonly #source: FlowSource;

  constructor(source: FlowSource) {
    this.#source = source;
  }

  /** Computes the outputs, and only what they need. */
  async execute<const Name extends NodeName<Values>>(
    outputs: readonly Name[],
    options: ExecuteOptions<Values> = {},
  ): Promise<ResultOf<Values, Result, Name>> {
    const graph = this.#source.graph();
    const request = this.#checkedRequest(graph, outputs, options);
    const values = await (this.#source.run?.(graph, request) ?? execute(graph, request));
    const builder = this.#source.buildResult ? this.#source : request.adapter;
    return (builder?.buildResult ? builder.buildResult(values) : values) as ResultOf<Values, Result, Name>;
  }

  /** Throws what `execute` would throw before its first node, and runs nothing. */
  validateExecution(outputs: readonly NodeName<Values>[], options: ExecuteOptions<Values> = {}): void {
    const graph = this.#source.graph();
    planRun(graph, this.#checkedRequest(graph, outputs, options));
  }

  /** Every node, then every input and config key. */
  listAvailableVariables({ tags = {} }: { readonly tags?: TagFilter } = {}): Variable[] {
    const graph = this.#source.graph();
    const outside = externalVariables(graph, [...consumersOf(graph).keys(), ...Object.keys(graph.config)]);
    const all = [...Array.from(graph.nodes.values(), nodeVariable), ...outside];
    return all.filter((variable) => matchesTags(variable.tags, tags));
  }

  /** These names and all that they need: inputs first, then each node after its dependencies. */
  whatIsUpstreamOf(...names: NodeName<Values>[]): Variable[] {
    const graph = this.#source.graph();
    const nodes = upstreamOf(graph, names.flat()).map(nodeVariable);
    const needed = [...nodes.flatMap((node) => node.dependencies), ...names.flat()];
    return [...externalVariables(graph, needed), ...nodes];
  }

  /** These names and all that need them. */
  whatIsDownstreamOf(...names: NodeName<Values>[]): Variable[] {
    const graph = this.#source.graph();
    const nodes = downstreamOf(graph, names.flat()).map(nodeVariable);
    return [...externalVariables(graph, names.flat()), ...nodes];
  }

  /** All that lies between the two, both included. Empty if `downstream` does not need `upstream`. */
  whatIsThePathBetween(upstream: NodeName<Values>, downstream: NodeName<Values>): Variable[] {
    const graph = this.#source.graph();
    const nodes = pathBetween(graph, upstream, downstream).map(nodeVariable);
    return nodes.length === 0 ? [] : [...externalVariables(graph, [upstream]), ...nodes];
  }

  #checkedRequest(graph: Graph, outputs: readonly string[], options: ExecuteOptions<Values>): RunRequest {
    const request = this.#source.prepare({ ...options, outputs });
    const problems = inputProblems(graph, request);
    if (problems.length > 0) throw new CellflowError(problems.join("\n"));
    return request;
  }
}
