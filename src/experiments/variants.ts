// An experiment runs variants of one flow, and gives a row for each.
import { NodeError } from "../base/errors.js";
import type { Graph } from "../graph/graph.js";
import type { RunRequest } from "../runtime/execute.js";
import { tracePlan } from "../runtime/plan.js";

type Values = Readonly<Record<string, unknown>>;

export interface PreparedVariant {
  readonly graph: Graph;
  readonly request: RunRequest;
}

export interface Variant {
  /** What sets it apart, as columns. */
  readonly keys: Values;
  /** May throw, which fails this variant alone. */
  prepare(): PreparedVariant;
}

/** In a row's values, stands for an output that failed. */
export const FAILED = Symbol("failed");

export interface Row {
  readonly keys: Values;
  readonly values: Values;
  readonly failure?: { readonly error: unknown };
}

export interface Runner {
  run(prepared: PreparedVariant): Promise<Values>;
  readonly signal: AbortSignal | undefined;
  /** Nodes run elsewhere, so variants may run side by side. */
  readonly isParallel: boolean;
  /** Is given the rows so far, in the variants' order. */
  onProgress?(rows: readonly Row[]): void;
}

const MOST_AT_ONCE = 32;

/** The outputs of a variant that has failed, each by itself. A node that has thrown does not run again. */
async function salvage(
  { graph, request }: PreparedVariant,
  error: unknown,
  { run, signal }: Runner,
): Promise<Values> {
  if (request.outputs.length < 2) return {};
  const errors = [error];
  const hasThrown = ({ name }: { name: string }) =>
    errors.some((each) => each instanceof NodeError && each.node === name);
  const values = new Map<string, unknown>(request.outputs.map((output) => [output, FAILED]));
  for (const output of request.outputs) {
    const alone = { ...request, outputs: [output] };
    try {
      if (!tracePlan(graph, alone).nodes.some(hasThrown))
        values.set(output, (await run({ graph, request: alone }))[output]);
    } catch (next) {
      signal?.throwIfAborted();
      errors.push(next);
    }
  }
  return Object.fromEntries(values);
}

/** Throws the first error if every variant fails. */
export async function runVariants(variants: readonly Variant[], runner: Runner): Promise<Row[]> {
  const { run, signal, isParallel, onProgress } = runner;
  const rows: Row[] = [];
  let next = 0;
  const work = async (until: number) => {
    while (next < until) {
      const index = next++;
      const { keys, prepare } = variants[index]!;
      let prepared: PreparedVariant | undefined;
      try {
        rows[index] = { keys, values: await run((prepared = prepare())) };
      } catch (error) {
        signal?.throwIfAborted();
        rows[index] = {
          keys,
          values: prepared ? await salvage(prepared, error, runner) : {},
          failure: { error },
        };
      }
      onProgress?.(rows.filter(Boolean));
    }
  };
  // The first runs alone, so that the others find what they share with it.
  await work(1);
  await Promise.all(Array.from({ length: isParallel ? MOST_AT_ONCE : 1 }, () => work(variants.length)));
  if (rows.every(({ failure }) => failure)) throw rows[0]?.failure?.error;
  return rows;
}
