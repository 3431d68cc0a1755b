import type { GraphAdapter, RunContext } from "../runtime/adapter.js";
import type { FlowNode } from "../graph/node.js";

export interface AdapterOptions {
  /** A running cluster to join. Without one, a cluster starts on this machine and ends with the program. */
  readonly address?: string;
  /** How many to start. The default is one per core. */
  readonly workers?: number;
}

/** A place where nodes run, once it has started. */
export interface Engine {
  /** Such as `Ray 2.61.0, 2 workers`. */
  readonly description: string;
  /** False once it has been closed, or has ended by itself. */
  readonly isRunning: boolean;
  runNode(node: FlowNode, args: unknown[], context: RunContext): Promise<unknown>;
  close(): Promise<void>;
}

/** `owner` is the adapter that may use the values which the engine keeps. */
export type StartEngine = (
  options: AdapterOptions & { readonly workers: number },
  owner: GraphAdapter,
  signal: AbortSignal,
) => Promise<Engine>;
