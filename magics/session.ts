import { Driver } from "../src/driver/driver.js";
import { checkInputs } from "../src/driver/type-checks.js";
import { CellflowError, messageOf } from "../src/base/errors.js";
import type { GraphAdapter } from "../src/runtime/adapter.js";
import { execute, type RunRequest } from "../src/runtime/execute.js";
import type { NodeStatus } from "../src/graph/graph.js";
import { Memory } from "../src/runtime/cache/memory.js";
import { statusesOf } from "../src/runtime/cache/status.js";
import { noteBundle } from "../src/render/report.js";
import type { Evaluator } from "./scope/evaluator.js";
import { describeDifference, differenceOf, namedLists, type Difference } from "./flow/difference.js";
import { changeUnder, compileModule, evaluateModule } from "./flow/evaluated-module.js";
import { deriveFlow, type Flow } from "./flow/flow.js";
import { History } from "./flow/history.js";
import { checkReports, progressBar } from "./flow/run-hooks.js";
import { nowStale } from "./flow/stale.js";
import { EMPTY_STATE, withModule, type FlowState } from "./flow/state.js";
import type { Tally } from "./flow/tally.js";
import { Watches } from "./flow/watches.js";
import type { CellRequest, CellResult, Host } from "./host.js";

/** The part of the memory's budget that history may take. The memory leaves twice that free. */
const HISTORY_SHARE = 1 / 16;

export type RunOptions = Partial<Omit<RunRequest, "outputs">>;

/** What a change did, to be told once anything that goes with it has been computed. */
export interface Outcome {
  readonly heading: string;
  readonly difference: Difference;
  /** Nodes whose values were let go though their definitions stayed. */
  readonly forgotten?: readonly string[];
}

/** The state of one live notebook, and what magics do with it. */
export class Session {
  readonly evaluator: Evaluator;
  readonly memory = new Memory({ seesChanges: true });
  readonly history = new History();
  readonly watches = new Watches(this);
  /** The plain code that has run without an error, oldest first. */
  readonly plainCells: { readonly label: string; readonly source: string }[] = [];
  /** What cells call `flow`. */
  readonly driver: Driver;
  flow: Flow = deriveFlow(EMPTY_STATE);
  /** Where nodes run. By default, here. */
  adapter: GraphAdapter | undefined;
  /** The cell that is running, or ran last. */
  request: CellRequest = { code: "", label: "" };
  /** The values of the nodes that the latest plain code names. */
  nodeValues: Readonly<Record<string, unknown>> = {};
  /** Where the modules stood whose cells were deleted just before this one. A cut cell is often pasted again. */
  vacated: ReadonlyMap<string, number> = new Map();

  constructor(
    readonly host: Host,
    /** Runs text as a cell of its own, magics and all. */
    readonly runCode: (code: string) => Promise<CellResult | undefined>,
  ) {
    this.evaluator = host.evaluator;
    this.driver = new Driver({
      graph: () => this.flow.graph,
      prepare: (request) => this.prepare(this.flow, request.outputs, request),
      run: async (_, request) => {
        const before = this.flow;
        await this.refresh();
        const own = (given: RunRequest["inputs"], held: Flow["inputs"]) =>
          Object.fromEntries(
            Object.entries(given ?? {}).filter(
              ([key, value]) => !Object.is(held[key], value) || !(key in held),
            ),
          );
        const again = {
          signal: request.signal,
          inputs: own(request.inputs, before.inputs),
          overrides: own(request.overrides, before.overrides),
        };
        return execute(
          this.flow.graph,
          before === this.flow
            ? request
            : {
                ...this.prepare(this.flow, request.outputs, again),
                adapter: request.adapter,
                memory: request.memory,
              },
        );
      },
      statuses: () => this.statuses(),
    });
  }

  get signal(): AbortSignal | undefined {
    return this.request.signal;
  }

  say(text: string): void {
    this.host.display(noteBundle(text));
  }

  warn(text: string): void {
    this.host.display(noteBundle(text, "warning"));
  }

  /** Makes `state` the present one, as a step that can be undone, and tells what that did. */
  change(state: FlowState, heading: string, ...afterwords: string[]): void {
    this.tell(this.commit(deriveFlow(state, this.flow), heading), undefined, afterwords);
  }

  commit(flow: Flow, heading: string): Outcome {
    const outcome = this.moveTo(flow, heading);
    const description = [heading, describeDifference(outcome.difference).join(" · ")]
      .filter(Boolean)
      .join(": ");
    this.history.record(flow.state, this.request.label, description, this.memory.now);
    this.history.keepWithin(this.memory.budget * HISTORY_SHARE);
    return outcome;
  }

  /** Replaces the present state with one that the user would call the same. */
  amend(state: FlowState, flow = deriveFlow(state, this.flow), heading = ""): Outcome {
    this.history.amend(state);
    return this.moveTo(flow, heading);
  }

  /** Leaves the history to the caller. */
  moveTo(flow: Flow, heading: string): Outcome {
    const difference = differenceOf(this.flow, flow, this.memory.fingerprints);
    this.flow = flow;
    this.nodeValues = {};
    const outranked = this.evaluator.scope
      .rerank()
      .map((name) => `in plain cells ${name} is now the node, not the variable`);
    return { heading, difference: { ...difference, remarks: [...difference.remarks, ...outranked] } };
  }

  /** The one quiet line after a change. */
  tell(
    { heading, difference, forgotten = [] }: Outcome,
    tally?: Tally,
    afterwords: readonly string[] = [],
  ): void {
    const { added, changed, removed, keys } = difference;
    const stale = namedLists({
      "now stale:": nowStale(this, [...added, ...changed, ...removed, ...keys, ...forgotten], tally),
    });
    const parts = [...describeDifference(difference), ...stale, ...(tally?.describe() ?? []), ...afterwords];
    this.say(
      parts.length > 0 ? `${heading}${heading.includes(":") ? " ·" : ":"} ${parts.join(" · ")}` : heading,
    );
  }

  /** Runs again each module whose top-level code rests on something that has changed. */
  async refresh(): Promise<void> {
    const { fingerprints } = this.memory;
    fingerprints.refresh();
    // One module's top level may use a later one's, so this may take a pass for each.
    for (let pass = 0, isSettled = false; !isSettled && pass < this.flow.state.modules.length; pass++) {
      isSettled = true;
      for (const module of this.flow.state.modules) {
        const cause = module.isEnabled ? changeUnder(module.evaluated, fingerprints) : undefined;
        if (cause === undefined) continue;
        const { name, cells } = module;
        try {
          const evaluated = await evaluateModule(this, name, await compileModule(this, name, cells));
          this.amend(withModule(this.flow.state, { ...module, evaluated }));
        } catch (error) {
          this.signal?.throwIfAborted();
          const message = `The module "${name}" has to run again because ${cause} changed, and it failed: ${messageOf(error)}`;
          throw new CellflowError(`${message}\nMend that, or write %drop ${name}.`, { cause: error });
        }
        this.say(`${name} ran again, because its top level uses ${cause}, which changed`);
        isSettled = false;
      }
    }
  }

  /** For magics that only describe the flow, which is when they are most needed. */
  refreshOrWarn(): Promise<void> {
    return this.refresh().catch((error: unknown) => this.warn(messageOf(error)));
  }

  /** Gives copies of the values. Call `refresh` first. */
  compute(
    outputs: readonly string[],
    options: RunOptions = {},
    flow = this.flow,
  ): Promise<Record<string, unknown>> {
    const request = this.prepare(flow, outputs, options);
    checkInputs(flow.graph, request);
    return execute(flow.graph, request);
  }

  /** Of these nodes and, unless `skipsVerified`, of all that they need; by default, of every node. */
  statuses(outputs?: readonly string[], flow = this.flow, skipsVerified = false): Map<string, NodeStatus> {
    return statusesOf(
      flow.graph,
      this.prepare(flow, outputs ?? [...flow.graph.nodes.keys()], { skipsVerified }),
      this.memory,
    );
  }

  prepare(flow: Flow, outputs: readonly string[], options: RunOptions): RunRequest {
    const { variables } = this.evaluator.scope;
    const signals = [this.signal, options.signal].filter((signal) => signal !== undefined);
    const isWhatIf = Object.keys({ ...options.inputs, ...options.overrides }).length > 0;
    return {
      outputs,
      inputs: { ...flow.inputs, ...options.inputs },
      overrides: { ...flow.overrides, ...options.overrides },
      variables: {
        has: (name) => isReadable(variables.get(name)),
        get: (name) => variables.get(name)?.get(),
        keys: () => variables.keys(),
      },
      signal: signals.length > 1 ? AbortSignal.any(signals) : signals[0],
      adapter: options.adapter ?? this.adapter,
      hooks: [progressBar(this.host), checkReports(this.host), ...(options.hooks ?? [])],
      memory: this.memory,
      isWhatIf: options.isWhatIf ?? isWhatIf,
      skipsVerified: options.skipsVerified ?? true,
      returnsNothing: options.returnsNothing,
    };
  }
}

/** It is not if the running cell declares it further down. */
function isReadable(variable: { get(): unknown } | undefined): boolean {
  try {
    variable?.get();
    return variable !== undefined;
  } catch {
    return false;
  }
}
