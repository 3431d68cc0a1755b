import { CellflowError } from "../base/errors.js";
import type { FlowNode } from "../graph/node.js";
import { RemoteValue } from "./adapter.js";
import type { Step } from "./plan.js";

/**
 * Between a fan-out and its collection a node's value is an array with one value per item, nested once per
 * open fan-out. A step's levels are those open fan-outs, outermost first.
 */
export type Levels = readonly FlowNode[];

export interface FanOutPlan {
  /** The fan-outs that the step's value is nested in. */
  readonly levels: Levels;
  /** The fan-outs over which the step runs once per item. */
  readonly mapped: Levels;
  /** For each argument, how many of the mapped levels it has. */
  readonly depths: readonly number[];
}

/** By step index; absent for a step that no fan-out concerns. */
export function planFanOut(steps: readonly Step[]): (FanOutPlan | undefined)[] {
  const plans: (FanOutPlan | undefined)[] = [];
  const collects = (node: FlowNode) => node.dependencies.some((edge) => edge.collects);
  if (!steps.some(({ node }) => node.fanOut)) return plans;
  for (const { node, sources, index } of steps) {
    const open = sources.map((source, position) => {
      const levels = (source.kind === "node" && plans[source.index]?.levels) || [];
      return node.dependencies[position]?.collects ? levels.slice(0, -1) : levels;
    });
    const mapped = open.reduce((longest, levels) => (levels.length > longest.length ? levels : longest), []);
    for (const levels of open) {
      const clash = levels.findIndex((origin, depth) => origin !== mapped[depth]);
      if (clash < 0) continue;
      const origins = `"${levels[clash]?.name}" and "${mapped[clash]?.name}"`;
      throw new CellflowError(
        `"${node.name}" takes items of two fan-outs, ${origins}. Collect one of them first.`,
        {
          location: node.location,
        },
      );
    }
    if (mapped.length === 0 && !node.fanOut && !collects(node)) continue;
    plans[index] = {
      mapped,
      levels: node.fanOut ? [...mapped, node] : mapped,
      depths: open.map((l) => l.length),
    };
  }
  return plans;
}

/**
 * Calls `runItem` once per item, keeping to each level's limit, and gives the values in the items' order.
 * After a failure no item starts, and the signal that `runItem` was given cancels those that an adapter holds. It
 * still waits for the items that are under way, or they would run and print during later work.
 */
export async function runPerItem(
  node: FlowNode,
  plan: FanOutPlan,
  args: readonly unknown[],
  interrupt: AbortSignal | undefined,
  runItem: (args: readonly unknown[], signal: AbortSignal) => unknown,
): Promise<unknown> {
  let failure: { error: unknown } | undefined;
  const cancel = new AbortController();
  const signal = interrupt ? AbortSignal.any([interrupt, cancel.signal]) : cancel.signal;
  const fail = (error: unknown) => {
    failure ??= { error };
    cancel.abort(new CellflowError("Another item of the fan-out failed."));
  };
  const runLevel = async (depth: number, values: readonly unknown[]): Promise<unknown> => {
    const origin = plan.mapped[depth];
    if (!origin) {
      try {
        const value = await runItem(values, signal);
        return node.fanOut ? await itemsOf(value) : value;
      } catch (error) {
        return fail(error);
      }
    }
    const isMapped = (position: number) => (plan.depths[position] ?? 0) > depth;
    const count = (values.find((_, position) => isMapped(position)) as unknown[]).length;
    const results = new Array<unknown>(count);
    let next = 0;
    const work = async () => {
      while (next < count && !failure) {
        const item = next++;
        const own = values.map((value, position) =>
          isMapped(position) ? (value as unknown[])[item] : value,
        );
        results[item] = await runLevel(depth + 1, own);
      }
    };
    await Promise.all(Array.from({ length: Math.min(count, origin.fanOut?.concurrency ?? count) }, work));
    return results;
  };
  const values = await runLevel(0, args);
  if (failure) throw failure.error;
  return values;
}

export async function itemsOf(returned: unknown): Promise<unknown[]> {
  const value = returned instanceof RemoteValue ? await returned.fetch() : returned;
  const isIterable =
    typeof value === "object" && value && (Symbol.iterator in value || Symbol.asyncIterator in value);
  if (!isIterable)
    throw new CellflowError("A parallelizable node has to return an array or another iterable.");
  const items: unknown[] = [];
  for await (const item of value as AsyncIterable<unknown>) items.push(item);
  return items;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === "object" && typeof (value as Partial<PromiseLike<unknown>> | null)?.then === "function"
  );
}
