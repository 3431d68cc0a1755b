// An experiment runs variants of one flow, and gives a row for each.
import type { Graph } from "../graph/graph.js";
import type { RunRequest } from "../runtime/execute.js";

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

/** Throws the first error if every variant fails. */
export async function runVariants(
  variants: readonly Variant[],
  { run, signal, isParallel, onProgress }: Runner,
): Promise<Row[]> {
  const rows: Row[] = [];
  let next = 0;
  const work = async (until: number) => {
    while (next < until) {
      const index = next++;
      const { keys, prepare } = variants[index]!;
      try {
        rows[index] = { keys, values: await run(prepare()) };
      } catch (error) {
        signal?.throwIfAborted();
        rows[index] = { keys, values: {}, failure: { error } };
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
