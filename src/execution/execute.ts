import { CellflowError, NodeError } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import type { FlowNode } from "../graph/node.js";
import { recordingAlone } from "../memory/file-reads.js";
import { foresee } from "../memory/foresee.js";
import { isolate } from "../memory/isolate.js";
import type { Attempt, Held, Inquiry, Recollection } from "../memory/recollection.js";
import { LostValue } from "../memory/entry.js";
import type { Settled } from "../memory/settled.js";
import { RemoteValue, type LifecycleHooks, type NodeOutcome, type RunContext } from "./adapter.js";
import { adviceFor } from "./advice.js";
import { planFanOut, runPerItem, type FanOutPlan } from "./fan-out.js";
import { planAgain } from "./plan-again.js";
import { isAlias, planRun, type Plan, type RunRequest, type Source, type Step } from "./plan.js";

export type { RunRequest } from "./plan.js";

/** Computes the requested outputs. Nodes and the caller get copies, so a change in place harms nobody. */
export async function execute(graph: Graph, request: RunRequest): Promise<Record<string, unknown>> {
  const settled = request.memory?.settledFor(graph, request);
  const plan =
    request.memory || request.variables ? planRun(graph, request, settled) : planAgain(graph, request);
  const hooks = request.hooks ?? [];
  request.signal?.throwIfAborted();
  for (const hook of hooks) hook.beforeGraph?.({ outputs: request.outputs, nodes: plan.nodes });
  let values: unknown[] | undefined;
  try {
    for (let pass = 0; !values; pass++) {
      // A remembered value may prove unreadable only when it is needed. It is then forgotten, so a second pass
      // computes it and reuses the rest.
      values = await new Run(graph, plan, request, settled, pass === 0).finished.catch((error: unknown) => {
        if (error instanceof LostValue) return undefined;
        throw error;
      });
    }
  } catch (error) {
    for (const hook of hooks) hook.afterGraph?.({ succeeded: false, error });
    throw error;
  }
  for (const hook of hooks) hook.afterGraph?.({ succeeded: true });
  return byName(request.outputs, values);
}

/** An object without a prototype starts as a hash table, which takes many names faster. */
function byName(names: readonly string[], values: readonly unknown[]): Record<string, unknown> {
  const result = Object.create(null) as Record<string, unknown>;
  for (let index = 0; index < values.length; index++) result[names[index] as string] = values[index];
  return Object.setPrototypeOf(result, Object.prototype) as Record<string, unknown>;
}

/** One pass over a plan. Steps start in the plan's order; one whose argument is still pending waits for it. */
class Run {
  readonly finished: Promise<unknown[]>;
  private readonly held: (Held | undefined)[];
  private readonly waiting = new Map<number, Step[]>();
  private readonly fanOuts: (FanOutPlan | undefined)[];
  private readonly hooks: readonly LifecycleHooks[];
  private readonly context: RunContext;
  private readonly recollection: Recollection | undefined;
  private running = 0;
  private failure: { error: unknown } | undefined;
  private settle: () => void = () => {};

  constructor(
    graph: Graph,
    private readonly plan: Plan,
    private readonly request: RunRequest,
    settled: Settled | undefined,
    sparesReleased: boolean,
  ) {
    this.held = new Array<Held | undefined>(plan.steps.length);
    this.fanOuts = planFanOut(plan.steps);
    this.hooks = request.hooks ?? [];
    this.context = {
      graph,
      signal: request.signal,
      nodesLeft: () => plan.nodes.filter((_, index) => !this.held[index]),
      storesValues: request.memory?.disk !== undefined,
    };
    this.recollection = request.memory?.recollect(request, settled);
    if (sparesReleased && request.memory?.hasReleased)
      this.recollection?.countOn(foresee(plan, this.fanOuts, this.recollection, !request.returnsNothing));
    this.finished = this.runAll();
  }

  private async runAll(): Promise<unknown[]> {
    const { signal } = this.request;
    // An interrupt ends running code without its `finally` blocks, so the signal has to do the clean-up.
    const abort = () => {
      this.failure = { error: signal?.reason };
      this.recollection?.close();
      this.settle();
    };
    signal?.addEventListener("abort", abort);
    try {
      this.advance(this.plan.steps.slice());
      if (this.running > 0 && !signal?.aborted) await new Promise<void>((resolve) => (this.settle = resolve));
      if (this.failure) throw this.failure.error;
      if (this.request.returnsNothing) return [];
      const values = this.plan.outputs.map((source) => this.heldBy(source)?.value);
      return this.request.adapter
        ? await Promise.all(values.map((v, i) => this.fetchOutput(v, i)))
        : values.map(isolate);
    } finally {
      signal?.removeEventListener("abort", abort);
      this.recollection?.close();
    }
  }

  private fetchOutput(value: unknown, position: number): unknown {
    const source = this.plan.outputs[position];
    const fetchNested = (part: unknown, depth: number): unknown => {
      if (depth > 0) return Promise.all((part as unknown[]).map((item) => fetchNested(item, depth - 1)));
      return part instanceof RemoteValue ? part.fetch().then(isolate) : isolate(part);
    };
    return fetchNested(value, (source?.kind === "node" && this.fanOuts[source.index]?.levels.length) || 0);
  }

  private readonly heldBy = (source: Source): Held | undefined =>
    source.kind === "node" ? this.held[source.index] : (this.plan.filled?.get(source) ?? source);

  /** Starts what it can of `queue`, to which it adds the steps that this unblocks. */
  private advance(queue: Step[]): void {
    try {
      for (const step of queue) {
        if (this.failure) break;
        const sources = step.sources.map(this.heldBy);
        if (sources.includes(undefined)) {
          const pending = step.sources[sources.indexOf(undefined)] as Step;
          const others = this.waiting.get(pending.index);
          if (others) others.push(step);
          else this.waiting.set(pending.index, [step]);
          continue;
        }
        this.start(step, sources as Held[]);
        if (this.waiting.size > 0 && this.held[step.index])
          for (const next of this.unblockedBy(step)) queue.push(next);
      }
    } catch (error) {
      this.failure ??= { error };
    }
    // After a failure the nodes that are under way still finish, so that their values are kept.
    if (this.running === 0) this.settle();
  }

  private unblockedBy(step: Step): Step[] {
    const steps = this.waiting.get(step.index) ?? [];
    this.waiting.delete(step.index);
    return steps;
  }

  private start(step: Step, sources: readonly Held[]): void {
    const { node } = step;
    if (isAlias(node)) return this.hold(step, sources[0]);
    const fanOut = this.fanOuts[step.index];
    const inquiry = step.settled ? undefined : this.recollection?.inquire(node, sources, fanOut?.depths);
    const remembered = inquiry
      ? this.recollection?.recall(inquiry)
      : step.settled && this.recollection?.recallSettled(node, step.settled);
    if (remembered) {
      this.hold(step, remembered, inquiry);
      if (this.hooks.length === 0) return;
      const value = node.role === "check" ? remembered.value : remembered.loadedValue;
      return this.report({ node, status: "reused", value, milliseconds: 0 });
    }

    const args = sources.map(fanOut ? valueOf : copyOf);
    if (this.hooks.length > 0) for (const hook of this.hooks) hook.beforeNode?.({ node, args });
    const attempt = inquiry && this.recollection?.attempt(inquiry);
    const startedAt = attempt || this.hooks.length > 0 ? performance.now() : 0;
    let result: unknown;
    try {
      if (inquiry?.reach.refusal) throw new CellflowError(inquiry.reach.refusal);
      result = fanOut
        ? runPerItem(node, fanOut, args, (own) => this.call(node, own, attempt))
        : attempt
          ? recordingAlone(() => this.call(node, args, attempt))
          : this.call(node, args, attempt);
    } catch (error) {
      return this.fail(step, error, attempt, startedAt);
    }
    if (!isThenable(result)) return this.complete(step, result, attempt, startedAt);

    this.awaitResult(step, result, attempt, startedAt);
  }

  private awaitResult(
    step: Step,
    result: PromiseLike<unknown>,
    attempt: Attempt | undefined,
    startedAt: number,
  ): void {
    this.running++;
    void Promise.resolve(result)
      .then(
        (value) => this.complete(step, value, attempt, startedAt),
        (error: unknown) => this.fail(step, error, attempt, startedAt),
      )
      .catch((error: unknown) => (this.failure ??= { error }))
      .then(() => {
        this.running--;
        this.advance(this.unblockedBy(step));
      });
  }

  private call(node: FlowNode, args: unknown[], attempt: Attempt | undefined): unknown {
    const { adapter, signal } = this.request;
    signal?.throwIfAborted();
    if (!adapter?.runNode) return node.run(args);
    return adapter.runNode(node, args, { ...this.context, fileReads: attempt?.files });
  }

  private hold(step: Step, held: Held | undefined, inquiry?: Inquiry): void {
    this.held[step.index] = held;
    if (!this.fanOuts[step.index]) this.recollection?.settle(step, held, inquiry);
  }

  private complete(step: Step, value: unknown, attempt: Attempt | undefined, startedAt: number): void {
    // What an abandoned run still produces was not watched to its end, so it is not kept.
    if (this.request.signal?.aborted) return;
    const milliseconds = startedAt && performance.now() - startedAt;
    this.hold(step, attempt ? attempt.succeed(value, milliseconds) : { value }, attempt?.inquiry);
    if (this.hooks.length > 0) this.report({ node: step.node, status: "computed", value, milliseconds });
  }

  private fail(
    { node, sources }: Step,
    cause: unknown,
    attempt: Attempt | undefined,
    startedAt: number,
  ): void {
    if (this.request.signal?.aborted) return;
    const args = sources.map((source) => this.heldBy(source)?.value);
    const hint = adviceFor(cause, node, args, this.context.graph);
    const error = new NodeError(node.name, cause, { location: node.location, hint });
    attempt?.fail(cause);
    this.failure ??= { error };
    this.report({ node, status: "failed", error, milliseconds: startedAt && performance.now() - startedAt });
  }

  private report(outcome: NodeOutcome): void {
    for (const hook of this.hooks) hook.afterNode?.(outcome);
  }
}

const valueOf = ({ value }: Held) => value;
const copyOf = ({ value }: Held) => isolate(value);

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === "object" && typeof (value as Partial<PromiseLike<unknown>> | null)?.then === "function"
  );
}
