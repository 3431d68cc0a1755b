import { CellflowError, messageOf } from "../../src/base/errors.js";
import { progressHooks } from "../../src/driver/progress.js";
import { checkInputs } from "../../src/driver/type-checks.js";
import type { NodeStatus } from "../../src/graph/graph.js";
import type { Memory } from "../../src/runtime/cache/memory.js";
import { statusesOf } from "../../src/runtime/cache/status.js";
import { execute, type RunRequest } from "../../src/runtime/execute.js";
import { differenceOf, type Difference } from "../flow/difference.js";
import { changedDependency, evaluateCells } from "../flow/evaluated-module.js";
import { deriveFlow, type Flow } from "../flow/flow.js";
import type { History } from "../flow/history.js";
import { hasOtherParts, withModule, type LiveModule } from "../flow/state.js";
import type { Evaluator } from "../scope/evaluator.js";
import { isIdentifier } from "../syntax/words.js";
import { listenerOf, type Listener, type Reads, type RunEvents } from "./events.js";
import type { Output } from "./output.js";
import { checkReports, ProgressBar } from "./run-hooks.js";
import type { Session } from "./session.js";

export type RunOptions = Partial<Omit<RunRequest, "outputs" | "hooks">> & {
  readonly listeners?: readonly Listener[];
};

/** The flow as one run sees it. */
export class FlowView {
  readonly evaluator: Evaluator;
  readonly memory: Memory;

  constructor(
    readonly session: Session,
    readonly events: RunEvents,
    readonly out: Output,
    readonly signal: AbortSignal | undefined,
  ) {
    this.evaluator = session.evaluator;
    this.memory = session.memory;
  }

  get flow(): Flow {
    return this.session.live.flow;
  }

  get history(): History {
    return this.session.live.history;
  }

  /** Call before names are looked up. It may change `flow`. */
  need(reads: Reads): void {
    this.events.emit({ type: "need", ...reads });
  }

  /** Tells what the run's result rests on. `compute` does so by itself. */
  use(reads: Reads, flow?: Flow): void {
    this.events.emit({ type: "use", ...reads, flow });
  }

  /** As if a plain cell had declared it with `let`. */
  declare(name: string, value: unknown): void {
    if (!isIdentifier(name)) throw new CellflowError(`"${name}" cannot be a variable's name.`);
    const { scope } = this.evaluator;
    scope.declare(name, {
      get: () => value,
      set: (next) => void (value = next),
      declaredAt: scope.tick(),
      readsLater: new Set(),
    });
    this.events.emit({ type: "declare", name });
  }

  /** Makes `flow` the one in force, and gives how it differs from `before`. */
  switchTo(history: History, flow: Flow, before = this.flow): Difference {
    const difference = differenceOf(before, flow, this.memory.fingerprints);
    this.session.live.set(history, flow);
    this.session.nodeValues = {};
    return { ...difference, outranked: this.evaluator.scope.rerank() };
  }

  /** Runs again each module whose top-level code rests on something that has changed. */
  async refresh(): Promise<void> {
    const { fingerprints } = this.memory;
    fingerprints.refresh();
    // One module's top level may use a later one's, so this may take a pass for each.
    for (let pass = 0, isDone = false; !isDone && pass < this.flow.state.modules.length; pass++) {
      isDone = true;
      for (const module of this.flow.state.modules) {
        if (!module.isEnabled) continue;
        const dependency = hasOtherParts(module)
          ? "another of its parts"
          : changedDependency(module.evaluated, fingerprints);
        if (dependency === undefined) continue;
        await this.reevaluate(module, dependency);
        isDone = false;
      }
    }
  }

  /** For magics that only describe the flow, which is when they are most needed. */
  async refreshOrWarn(): Promise<void> {
    await this.refresh().catch((error: unknown) => this.out.warn(messageOf(error)));
    this.use({ isWholeFlow: true });
  }

  /** Gives copies of the values. Call `refresh` first. */
  compute(
    outputs: readonly string[],
    options: RunOptions = {},
    flow = this.flow,
  ): Promise<Record<string, unknown>> {
    this.use({ nodes: outputs }, flow);
    const request = this.prepare(flow, outputs, options);
    checkInputs(flow.graph, request);
    return execute(flow.graph, request);
  }

  /** Of these nodes and, unless `skipsVerified`, of all that they need; by default, of every node. */
  statuses(outputs?: readonly string[], flow = this.flow, skipsVerified = false): Map<string, NodeStatus> {
    const request = this.prepare(flow, outputs ?? [...flow.graph.nodes.keys()], { skipsVerified });
    return statusesOf(flow.graph, request, this.memory);
  }

  prepare(flow: Flow, outputs: readonly string[], options: RunOptions = {}): RunRequest {
    const { variables } = this.evaluator.scope;
    const isWhatIf = options.isWhatIf ?? Object.keys({ ...options.inputs, ...options.overrides }).length > 0;
    const signals = [this.signal, options.signal].filter((signal) => signal !== undefined);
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
      adapter: options.adapter ?? this.session.adapter,
      ...this.events.observe(
        [
          ...[progressHooks(new ProgressBar(this.out.display)), checkReports(this.out)].map(listenerOf),
          ...(options.listeners ?? []),
        ],
        isWhatIf,
      ),
      memory: this.memory,
      isWhatIf,
      skipsVerified: options.skipsVerified ?? true,
      returnsNothing: options.returnsNothing,
    };
  }

  private async reevaluate(old: LiveModule, dependency: string): Promise<void> {
    const { name } = old;
    let module: LiveModule;
    let flow: Flow;
    try {
      module = { ...old, evaluated: await evaluateCells(this, name, old.cells) };
      flow = deriveFlow(withModule(this.flow.state, module), this.flow);
    } catch (error) {
      this.signal?.throwIfAborted();
      const message = `The module "${name}" has to run again because ${dependency} changed, and it failed: ${messageOf(error)}`;
      throw new CellflowError(`${message}\nMend that, or write %drop ${name}.`, { cause: error });
    }
    const difference = this.switchTo(this.history.amend(flow.state), flow);
    this.events.emit({ type: "change", cause: { kind: "reevaluate", module, dependency }, difference });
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
