// `cellflow/tslab`: the live notebook inside the tslab kernel. tslab requires this file, so nothing that it
// imports may await at its top level; and tslab's older compiler reads its declarations, so they stay plain.
import { TslabHost } from "./host.js";

let host: TslabHost | undefined;

/**
 * Runs `text` as a cellflow cell, magics and all, and shows what it gives.
 * Each of `variables` becomes a variable of this cell and of later ones.
 */
export async function cell(text: string, variables: Readonly<Record<string, unknown>> = {}): Promise<void> {
  await (host ??= new TslabHost()).run(text, variables);
}

/** The value of an expression in which, as in a plain cell, a node's name is its current value. */
export async function evaluate<Value = unknown>(expression: string): Promise<Value> {
  return (await (host ??= new TslabHost()).evaluate(expression)) as Value;
}
