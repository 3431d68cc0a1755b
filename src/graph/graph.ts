import type { Location } from "../base/errors.js";
import type { FlowModule } from "../modules/module.js";
import type { FlowNode } from "./node.js";

export type Config = Readonly<Record<string, unknown>>;

/** `module` defines `node`, and the later module `by` does too. */
export interface Shadowing {
  readonly node: string;
  readonly module: string;
  readonly by: string;
}

/** One mutator on one target. */
export interface Mutation {
  readonly module: string;
  readonly functionName: string;
  readonly target: string;
  readonly location?: Location;
  /** `waiting`: the target does not exist. `inactive`: config leaves the mutation, or its target, out. */
  readonly state: "applied" | "waiting" | "inactive";
  /** The step's node, once applied. */
  readonly node?: string;
}

/** An immutable dataflow without cycles, derived from modules and config. */
export interface Graph {
  readonly nodes: ReadonlyMap<string, FlowNode>;
  readonly modules: readonly FlowModule[];
  readonly config: Config;
  readonly shadowings: readonly Shadowing[];
  /** In the order in which they apply. */
  readonly mutations: readonly Mutation[];
}

export interface BuildOptions {
  readonly config?: Config;
  /** A later module's node shadows an earlier one's, which is otherwise an error. */
  readonly allowModuleOverrides?: boolean;
  /** A mutation whose target does not exist waits, which is otherwise an error. */
  readonly allowWaitingMutations?: boolean;
  /** An earlier graph of much the same modules. It makes the build faster, and changes nothing else. */
  readonly previous?: Graph;
}

/** How a node's remembered value stands against the current definitions. `pending`: never computed. */
export type NodeState = "fresh" | "stale" | "pending" | "failed" | "overridden";

export interface NodeStatus {
  readonly state: NodeState;
  /** How long its last run took. */
  readonly milliseconds?: number;
  /** Why it is stale, how it failed, or, if it is fresh, why it last ran. */
  readonly reason?: string;
  /** The value's version, if it is fresh. */
  readonly version?: string;
  /** A fresh value for which the memory had no room: reading it computes it again. */
  readonly isReleased?: boolean;
}
