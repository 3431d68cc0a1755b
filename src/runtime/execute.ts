import { CellflowError, NodeError } from "../base/errors.js";
import type { Graph } from "../graph/graph.js";
import type { FlowNode } from "../graph/node.js";
import { recordingAlone } from "../tracking/file-reads.js";
import { planReuse } from "./cache/plan-reuse.js";
import { isolate } from "../values/isolate.js";
import type { Lookup, VersionedValue } from "./cache/lookup.js";
import type { CacheRequest, Memory } from "./cache/memory.js";
import { RunCache, type Attempt } from "./cache/run-cache.js";
import { Entry, LostValue } from "./cache/entry.js";
import type { VerifiedNodes } from "./cache/verified.js";
import { RemoteValue, type LifecycleHooks, type NodeOutcome, type RunContext } from "./adapter.js";
import { adviceFor } from "./advice.js";
import { isThenable, planFanOut, runPerItem, type FanOutPlan } from "./fan-out.js";
import { ItemCache } from "./item-cache.js";
import { cachedPlan } from "./cached-plan.js";
import { isAlias, planRun, type Plan, type Source, type Step } from "./plan.js";

export interface RunRequest extends CacheRequest {
  readonly signal?: AbortSignal;
  readonly hooks?: readonly LifecycleHooks[];
  readonly memory?: Memory;
  /** Is given the memory's entry for a node, just before the hooks hear that the node has a value. */
  readonly onEntry?: (entry: Entry) => void;
  /** The outputs are only to be brought up to date, so the result is empty. */
  readonly returnsNothing?: boolean;
}

/** Computes the requested outputs. Nodes and the caller get copies, so a change in place harms nobody. */
export async function execute(graph: Graph, request: RunRequest): Promise<Record<string, unknown>> {
  const verified = request.memory?.verifiedFor(graph, request);
  const plan =
    request.memory || request.variables ? planRun(graph, request, verified) : cachedPlan(graph, request);
  const hooks = request.hooks ?? [];
  request.signal?.throwIfAborted();
  for (const hook of hooks) hook.beforeGraph?.({ outputs: request.outputs, nodes: plan.nodes }, request);
  let values: unknown[] | undefined;
  try {
    for (let pass = 0; !values; pass++) {
      // A remembered value may prove unreadable only when it is needed. It is then forgotten, so a second pass
      // computes it and reuses the rest.
      values = await new Run(graph, plan, request, verified, pass === 0).finished.catch((error: unknown) => {
        if (error instanceof LostValue) return undefined;
        throw error;
      });
    }
  } catch (error) {
    for (const hook of hooks) hook.afterGraph?.({ succeeded: false, error }, request);
    throw error;
  }
  for (const hook of hooks) hook.afterGraph?.({ succeeded: true }, request);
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
  private readonly held: (VersionedValue | undefined)[];
  private readonly waiting = new Map<number, Step[]>();
  private readonly fanOuts: (FanOutPlan | undefined)[];
  private readonly hooks: readonly LifecycleHooks[];
  private readonly context: RunContext;
  private readonly runCache: RunCache | undefined;
  private itemCache: ItemCache | undefined;
  /** For each node that an adapter was given, how many of its calls have not come from a checkpoint. */
  private readonly unrestored = new Map<FlowNode, number>();
  private running = 0;
  private failure: { error: unknown } | undefined;
  private settle: () => void = () => {};

  constructor(
    graph: Graph,
    private readonly plan: Plan,
    private readonly request: RunRequest,
    verified: VerifiedNodes | undefined,
    skipsReleased: boolean,
  ) {
    this.held = new Array<VersionedValue | undefined>(plan.steps.length);
    this.fanOuts = planFanOut(plan.steps);
    this.hooks = request.hooks ?? [];
    this.context = {
      graph,
      signal: request.signal,
      nodesLeft: () => plan.nodes.filter((_, index) => !this.held[index]),
      storesValues: request.memory?.disk !== undefined,
    };
    this.runCache = request.memory && new RunCache(request.memory, request, verified);
    if (skipsReleased && request.memory?.hasReleased)
      this.runCache?.reserve(planReuse(plan, this.fanOuts, this.runCache, !request.returnsNothing));
    this.finished = this.runAll();
  }

  private async runAll(): Promise<unknown[]> {
    const { signal } = this.request;
    // An interrupt ends running code without its `finally` blocks, so the signal has to do the clean-up.
    const abort = () => {
      this.failure = { error: signal?.reason };
      this.runCache?.close();
      this.itemCache?.close();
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
      this.runCache?.close();
      this.itemCache?.close();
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

  private readonly heldBy = (source: Source): VersionedValue | undefined =>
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
        this.start(step, sources as VersionedValue[]);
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

  private start(step: Step, sources: readonly VersionedValue[]): void {
    const { node } = step;
    if (isAlias(node)) return this.hold(step, sources[0]);
    const fanOut = this.fanOuts[step.index];
    const lookup = step.verified ? undefined : this.runCache?.lookupFor(node, sources, fanOut?.depths);
    const busy = lookup && this.runCache?.waitFor(lookup);
    if (busy) return this.startAfter(busy, step);
    const remembered = lookup
      ? this.runCache?.recall(lookup)
      : step.verified && this.runCache?.recallVerified(node, step.verified);
    if (remembered) {
      this.hold(step, remembered, lookup);
      if (this.hooks.length === 0) return;
      const value = node.role === "check" ? remembered.value : remembered.loadedValue;
      return this.report({ node, status: "reused", value, milliseconds: 0 });
    }

    const args = sources.map(fanOut ? valueOf : copyOf);
    if (this.hooks.length > 0) for (const hook of this.hooks) hook.beforeNode?.({ node, args }, this.request);
    const attempt = lookup && this.runCache?.attempt(lookup);
    const startedAt = attempt || this.hooks.length > 0 ? performance.now() : 0;
    let result: unknown;
    try {
      if (lookup?.fingerprint.refusal) throw new CellflowError(lookup.fingerprint.refusal);
      result = fanOut
        ? this.runFanOut(node, fanOut, sources, attempt)
        : attempt
          ? recordingAlone(() => this.call(node, args, attempt))
          : this.call(node, args, attempt);
    } catch (error) {
      return this.fail(step, error, attempt, startedAt);
    }
    if (!isThenable(result)) return this.complete(step, result, attempt, startedAt);

    this.awaitResult(step, result, attempt, startedAt);
  }

  private startAfter(busy: Promise<void>, step: Step): void {
    this.running++;
    void busy.then(() => {
      this.running--;
      this.advance([step]);
    });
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

  private runFanOut(
    node: FlowNode,
    fanOut: FanOutPlan,
    sources: readonly VersionedValue[],
    attempt: Attempt | undefined,
  ): Promise<unknown> {
    const { memory } = this.request;
    const items =
      memory && fanOut.mapped.length > 0
        ? (this.itemCache ??= new ItemCache(memory, this.request))
        : undefined;
    return runPerItem(node, fanOut, sources.map(valueOf), this.request.signal, (args, signal) => {
      const compute = (own: Attempt | undefined) => this.call(node, args.map(isolate), own, signal);
      if (!items || !attempt) return compute(attempt);
      const versioned = sources.map((source, position) =>
        fanOut.depths[position] ? { value: args[position] } : source,
      );
      return items.valueOf(node, versioned, attempt.files, compute);
    });
  }

  private call(
    node: FlowNode,
    args: unknown[],
    attempt: Attempt | undefined,
    signal = this.request.signal,
  ): unknown {
    const { adapter } = this.request;
    this.request.signal?.throwIfAborted();
    if (!adapter?.runNode) return node.run(args);
    const count = (change: number) =>
      void this.unrestored.set(node, (this.unrestored.get(node) ?? 0) + change);
    count(1);
    return adapter.runNode(node, args, {
      ...this.context,
      signal,
      fileReads: attempt?.files,
      onRestored: () => count(-1),
    });
  }

  private hold(step: Step, held: VersionedValue | undefined, lookup?: Lookup): void {
    this.held[step.index] = held;
    if (held instanceof Entry) this.request.onEntry?.(held);
    if (!this.fanOuts[step.index]) this.runCache?.markVerified(step, held, lookup);
  }

  private complete(step: Step, value: unknown, attempt: Attempt | undefined, startedAt: number): void {
    // File tracking stopped when the run was aborted, so a late value is not cached.
    if (this.request.signal?.aborted) return;
    const milliseconds = startedAt && performance.now() - startedAt;
    const held = attempt ? attempt.succeed(value, milliseconds) : { value };
    this.hold(step, held, attempt?.lookup);
    if (this.hooks.length > 0)
      this.report({
        node: step.node,
        status: this.unrestored.get(step.node) === 0 ? "restored" : "computed",
        value: step.node.role === "check" ? held.value : value,
        milliseconds,
      });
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
    for (const hook of this.hooks) hook.afterNode?.(outcome, this.request);
  }
}

const valueOf = ({ value }: VersionedValue) => value;
const copyOf = ({ value }: VersionedValue) => isolate(value);
