import type { Config } from "../graph.js";
import type { Dependency, FlowNode } from "../node.js";
import type { AnyFunction, Signature } from "../../modules/module.js";
import type { Bindings } from "./bindings.js";
import type { DeclaredConfig } from "./conditions.js";
import type { Placement } from "./placement.js";

/** The stages that work on nodes, in the order in which they run. All come after `resolve`. */
export const NODE_STAGES = ["create", "inject", "expand", "transform", "decorate"] as const;

/** A parameter of a callback whose value only the dataflow knows. `unknown` would force a cast on each use. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = any;

/** A function that may be written inline, without annotations. */
export type Callback = (...args: Untyped[]) => unknown;

/** The function that is being turned into nodes. */
export interface Subject {
  readonly fn: AnyFunction;
  readonly signature: Signature;
  /** The name of its node: without the `__suffix` of a config variant. */
  readonly name: string;
  readonly functionName: string;
  readonly module: string;
  /** Reads are noted: the function's nodes are made again when a value that was read changes. */
  readonly config: Config;
}

/** What `createNode` needs. A dependency given as a name is a required parameter of that name. */
export type NodeFields = Pick<FlowNode, "name" | "run"> &
  Partial<Omit<FlowNode, "dependencies">> & { readonly dependencies?: readonly (string | Dependency)[] };

export interface ModifierContext extends Subject {
  /** A further node of this function. Its role defaults to `support`, and `madeFrom` to its `run`. */
  createNode(fields: NodeFields): FlowNode;
  /** `node` with some of its parameters filled by `source`, `value`, `group` or `configuration`. */
  bind(node: FlowNode, bindings: Bindings): FlowNode;
  /** How often `key` was asked for before, for this function. It tells repeated names apart. */
  occurrence(key: string): number;
}

/**
 * What takes a node's place. Outputs are the nodes that later stages work on; after `expand` they are by
 * default the new nodes whose role is `function`.
 */
export type Replacement =
  | FlowNode
  | readonly FlowNode[]
  | { readonly nodes: readonly FlowNode[]; readonly outputs: readonly string[] };

/** Config keys, each with values that make a difference. */

interface Described {
  /** As written after the `@`, for errors. */
  readonly name: string;
  readonly declaredConfig?: () => DeclaredConfig;
}

/** Decides from config whether the function is included (a boolean), or which further modifiers it has. */
export interface ResolveModifier extends Described {
  readonly stage: "resolve";
  readonly apply: (subject: Subject) => boolean | Modifier;
  /** Marks the function as one of several for the same node. A fallback yields to all the others. */
  readonly variant?: { readonly name?: string; readonly fallback?: boolean };
}

export interface NodeModifier extends Described {
  readonly stage: (typeof NODE_STAGES)[number];
  /** Called once per target. Nodes are immutable: return changed copies. */
  readonly apply: (node: FlowNode, context: ModifierContext) => Replacement;
  /**
   * `calls`: the nodes that call the function, which is the default up to `expand`. `outputs`: what it
   * yields in the end, such as its extracted columns, which is the default from `transform` on.
   */
  readonly target?: "calls" | "outputs" | "all" | readonly string[];
  /** Runs before the other modifiers of its stage. In `expand`, its outputs become the function's calls. */
  readonly early?: boolean;
  /** The nodes that it will make, where known: a mutation of one is then no error while config leaves it out. */
  readonly outputs?: readonly string[];
}

/** Makes the function a step of other nodes instead of a node of its own. */
export interface MutateModifier extends Described {
  readonly stage: "mutate";
  readonly placements: readonly Placement[];
}

/** A modifier that was given bad arguments. It is reported once the function is known. */
export interface Misuse extends Described {
  readonly stage: "misuse";
  readonly error: unknown;
}

export type SingleModifier = ResolveModifier | NodeModifier | MutateModifier;

/** A list stands for its members, top first. */
export type Modifier = SingleModifier | Misuse | readonly Modifier[];

/** A modifier of your own: one function that plugs into one stage. */
export function defineModifier(definition: NodeModifier | ResolveModifier): Modifier {
  return Object.freeze({ ...definition });
}

/** Defers an error from `make`, so that its message can name the modified function. */
export function orMisuse(name: string, make: () => Modifier): Modifier {
  try {
    return make();
  } catch (error) {
    return { name, stage: "misuse", error };
  }
}
