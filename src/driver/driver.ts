import { writeFileSync } from "node:fs";
import type { DataFrame } from "nodejs-polars";
import { checkDurableOptions, DURABLE_OPTIONS } from "../durable/options.js";
import { CellflowError } from "../base/errors.js";
import { execute, type RunRequest } from "../runtime/execute.js";
import { planRun } from "../runtime/plan.js";
import type { Graph, NodeStatus } from "../graph/graph.js";
import { consumersOf, downstreamOf, pathBetween, upstreamOf } from "../graph/queries.js";
import { writeAtomically } from "../io/atomic.js";
import { describe, expectObject, unknownName } from "../graph/protocol/arguments.js";
import { DISPLAY, type MimeBundle } from "../render/bundle.js";
import type { Drawing, GraphOptions } from "../render/graph/index.js";
import { materialize, type Materialization, type Materialized } from "./materialize.js";
import type { ExecuteOptions } from "./options.js";
import { checkInputs } from "./type-checks.js";
import { externalVariables, matchesTags, nodeVariable, type TagFilter, type Variable } from "./variables.js";

/** What a driver drives: a built graph, or a notebook's live one. */
export interface FlowSource {
  graph(): Graph;
  /** Adds what every run has: the adapter, hooks, memory, held inputs. Also called for runs that never start. */
  prepare(request: RunRequest): RunRequest;
  /** Runs a prepared and checked request. The default is the library's `execute`. */
  run?(graph: Graph, request: RunRequest): Promise<Record<string, unknown>>;
  /** Turns the outputs into the result. The default is the object itself. */
  buildResult?(outputs: Record<string, unknown>): unknown;
  /** Brings the graph up to date for runs that do not go through `run`. */
  beforeExperiment?(outputs: readonly string[]): Promise<void>;
  statuses?(): ReadonlyMap<string, NodeStatus>;
}

export interface DrawOptions {
  /** Also writes the drawing there. The ending picks the format: .svg, .dot or .mmd (Mermaid). */
  readonly file?: string;
  /** `true` folds steps into their nodes, and `false` draws every node. By default large drawings collapse. */
  readonly collapse?: boolean;
}

type ExperimentOptions<Values> = Pick<ExecuteOptions<Values>, "inputs" | "overrides" | "signal">;

const EXECUTE_OPTIONS = ["inputs", "overrides", "signal", ...DURABLE_OPTIONS];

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
    const values = await this.#compute(outputs, options);
    return (this.#source.buildResult ? this.#source.buildResult(values) : values) as ResultOf<
      Values,
      Result,
      Name
    >;
  }

  /** One run that takes values from files and writes nodes to files, without a change to the modules. */
  materialize(materialization: Materialization & ExecuteOptions<Values>): Promise<Materialized> {
    return materialize(this.#source.graph(), materialization, (outputs, options) =>
      this.#compute(outputs, options),
    );
  }

  /** Computes the outputs for each combination of the values, and gives one frame. A key may also switch a module or a mutation. */
  async sweep(
    outputs: readonly NodeName<Values>[],
    values: Readonly<Record<string, readonly unknown[]>>,
    options: ExperimentOptions<Values> = {},
  ): Promise<DataFrame> {
    const { sweep } = await import("./experiments.js");
    return sweep(...(await this.#experiment(outputs, options)), values);
  }

  /** Computes the outputs with all their mutations, without each and without any, and gives one frame. */
  async ablate(
    outputs: readonly NodeName<Values>[],
    { only = [], ...options }: ExperimentOptions<Values> & { readonly only?: readonly string[] } = {},
  ): Promise<DataFrame> {
    const { ablate } = await import("./experiments.js");
    return ablate(...(await this.#experiment(outputs, options)), only);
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

  displayAllFunctions(options: DrawOptions = {}): Promise<Drawing> {
    return this.#draw({}, options);
  }

  displayUpstreamOf(
    names: NodeName<Values> | readonly NodeName<Values>[],
    options: DrawOptions = {},
  ): Promise<Drawing> {
    return this.#draw({ upstream: listOf(names) }, options);
  }

  displayDownstreamOf(
    names: NodeName<Values> | readonly NodeName<Values>[],
    options: DrawOptions = {},
  ): Promise<Drawing> {
    return this.#draw({ downstream: listOf(names) }, options);
  }

  visualizePathBetween(
    upstream: NodeName<Values>,
    downstream: NodeName<Values>,
    options: DrawOptions = {},
  ): Promise<Drawing> {
    return this.#draw({ path: [upstream, downstream] }, options);
  }

  /** What `execute` would run. Inputs that are still missing are drawn as such. */
  visualizeExecution(
    outputs: readonly NodeName<Values>[],
    {
      inputs,
      overrides,
      ...options
    }: DrawOptions & Pick<ExecuteOptions<Values>, "inputs" | "overrides"> = {},
  ): Promise<Drawing> {
    return this.#draw({ execution: listOf(outputs), inputs, overrides }, options);
  }

  async [DISPLAY](): Promise<MimeBundle> {
    return (await this.displayAllFunctions()).bundle;
  }

  #compute(outputs: readonly string[], options: ExecuteOptions<unknown>): Promise<Record<string, unknown>> {
    const graph = this.#source.graph();
    const request = this.#checkedRequest(graph, outputs, options);
    const run = (final: RunRequest) => this.#source.run?.(graph, final) ?? execute(graph, final);
    if (options.runId === undefined && !options.retries) return run(request);
    return import("../durable/run.js").then(({ durable }) =>
      // A cached value would get no checkpoint, so a run with an id does not use the cache.
      run({
        ...request,
        adapter: durable(request.adapter, options),
        memory: options.runId ? undefined : request.memory,
      }),
    );
  }

  async #experiment(
    outputs: readonly string[],
    options: ExperimentOptions<unknown>,
  ): Promise<[Graph, RunRequest]> {
    requireNames(outputs);
    requireOptions(options, ["inputs", "overrides", "signal"]);
    await this.#source.beforeExperiment?.(outputs);
    const request = this.#source.prepare({ ...options, outputs });
    return [this.#source.graph(), request];
  }

  #checkedRequest(graph: Graph, outputs: readonly string[], options: ExecuteOptions<unknown>): RunRequest {
    requireNames(outputs);
    requireOptions(options, EXECUTE_OPTIONS);
    checkDurableOptions(options);
    const request = this.#source.prepare({ ...options, outputs });
    checkInputs(graph, request);
    return request;
  }

  async #draw(selection: GraphOptions, options: DrawOptions): Promise<Drawing> {
    requireOptions(options, ["file", "collapse"]);
    const graph = this.#source.graph();
    const { inputs, overrides } = this.#source.prepare({
      outputs: selection.execution ?? [],
      inputs: selection.inputs,
      overrides: selection.overrides,
    });
    const statuses = this.#source.statuses?.();
    const { file, collapse } = options;
    const { renderGraph } = await import("../render/graph/index.js");
    const drawing = await renderGraph(graph, { ...selection, inputs, overrides, statuses, collapse });
    if (file !== undefined) {
      const contents = drawing.contentsFor(file);
      await writeAtomically(file, (draft) => writeFileSync(draft, contents));
    }
    return drawing;
  }
}

const listOf = (names: string | readonly string[]) => (typeof names === "string" ? [names] : names);

function requireNames(outputs: unknown): void {
  const misfit: unknown = Array.isArray(outputs) ? outputs.find((name) => typeof name !== "string") : outputs;
  if (Array.isArray(outputs) && misfit === undefined) return;
  throw new CellflowError(`The outputs are a list of names, such as ["total"], not ${describe(misfit)}.`);
}

/** Catches `execute(["total"], { rate: 2 })`, whose input would otherwise be passed over. */
function requireOptions(options: object, known: readonly string[]): void {
  const unknown = Object.keys(expectObject(options, "The options")).find((key) => !known.includes(key));
  if (unknown !== undefined) throw unknownName("There is no option", unknown, known);
}
