import type { Graph } from "../graph/graph.js";
import type { FlowNode } from "../graph/node.js";
import type { FileReads } from "../tracking/file-reads.js";

export interface RunContext {
  readonly graph: Graph;
  readonly signal: AbortSignal | undefined;
  /** The run's nodes that have no value yet. It is the same function throughout one run. */
  readonly nodesLeft: () => readonly FlowNode[];
  /** Values are written to disk, so none may be left where it was computed. */
  readonly storesValues: boolean;
  /** An adapter adds here the files that this node reads in another thread or process. */
  readonly fileReads?: FileReads;
  /** To be called if the value comes from a checkpoint, and the node does not run. */
  readonly onRestored?: () => void;
}

/** Decides where and how nodes run. Whatever it leaves out is done the default way. */
export interface GraphAdapter {
  /** Runs one node, or one item of a fan-out. The default is `node.run(args)`. */
  runNode?(node: FlowNode, args: unknown[], context: RunContext): unknown;
  /** Whether `value` may be given for a parameter annotated `type`. */
  checkInput?(type: string, value: unknown): boolean;
  /** Whether a node that returns `actual` may feed a parameter annotated `expected`. */
  checkEdge?(expected: string, actual: string): boolean;
  /** Turns the outputs, in the order asked for, into what `execute` returns. */
  buildResult?(outputs: Record<string, unknown>): unknown;
}

/** Maps a wrapper adapter to the adapter that it wraps, whose remote values it can use too. */
export const wrappedAdapters = new WeakMap<GraphAdapter, GraphAdapter>();

/** A value that `runNode` left where it was computed. Nodes get it as it is; only outputs are fetched. */
export abstract class RemoteValue {
  /** Its size where it is, which counts against the memory's budget. */
  readonly bytes: number = 0;

  abstract fetch(): Promise<unknown>;

  /** Whether `adapter` can still use it. If not, a remembered one is computed again. */
  abstract isUsableBy(adapter: GraphAdapter | undefined): boolean;
}

export interface NodeOutcome {
  readonly node: FlowNode;
  /** `reused`: it came from memory or the disk cache, and `beforeNode` was not called. `restored`: from a checkpoint. */
  readonly status: "computed" | "reused" | "restored" | "failed";
  /** Not a copy, so only read it. Absent when it failed, or was reused without being loaded. */
  readonly value?: unknown;
  readonly error?: unknown;
  readonly milliseconds: number;
}

/** Observers of a run. Aliases are not reported. `run` is the same object throughout one run, so runs may overlap. */
export interface LifecycleHooks {
  beforeGraph?(
    start: { readonly outputs: readonly string[]; readonly nodes: readonly FlowNode[] },
    run?: object,
  ): void;
  beforeNode?(start: { readonly node: FlowNode; readonly args: readonly unknown[] }, run?: object): void;
  afterNode?(outcome: NodeOutcome, run?: object): void;
  afterGraph?(end: { readonly succeeded: boolean; readonly error?: unknown }, run?: object): void;
}
