import type { Location } from "../base/errors.js";

/** An edge: one value that a node needs. */
export interface Dependency {
  /** The node, input or config key that gives the value. */
  readonly name: string;
  /** The parameter of the user's function that it fills. */
  readonly parameter: string;
  /** If nothing gives the value, the node gets `undefined` and the parameter's default applies. */
  readonly optional: boolean;
  readonly type?: string;
  /** Takes the array of all the items' values, which ends a fan-out. */
  readonly collects?: boolean;
}

/**
 * - `function`: a user's function, or one made from it (parameterized, extracted).
 * - `raw`: a function's value before its steps or checks (`f.raw`, `f_raw`).
 * - `step`, `mutation`: one step of a pipe; one step that a mutator added.
 * - `check`: a validator's result.
 * - `alias`: its first dependency's value, unchanged (`f` after its steps). It is never run. Any further
 *   dependencies are checks that warn, which have to be computed with it.
 * - `support`: other plumbing that a modifier needs (a loader, a subdag's input).
 */
export type NodeRole = "function" | "raw" | "step" | "mutation" | "check" | "alias" | "support";

/** `recompute`: never reused. `disable`: remembered in memory, and never written to disk. */
export type CacheBehavior = "default" | "recompute" | "disable";

export type Tags = Readonly<Record<string, string | readonly string[]>>;

/** Immutable. A node whose definition has not changed keeps its identity from one build to the next. */
export interface FlowNode {
  readonly name: string;
  /**
   * Names the computation rather than its place, so that remembered values survive a renaming: `f` keeps its
   * identity when it becomes `f.raw`, and a step keeps its own when `f.with_add` becomes `f.with_add_1`.
   */
  readonly identity: string;
  readonly role: NodeRole;
  /** For a node generated around another (raw, step, mutation, check), the name of that final node. */
  readonly partOf?: string;
  readonly dependencies: readonly Dependency[];
  /** Takes one argument per dependency, in their order. May return a promise. */
  readonly run: (args: unknown[]) => unknown;
  /**
   * All that decides the result apart from the arguments: the user's functions, literal values, and the
   * options of the modifiers that wrapped `run`. Fingerprinted to tell whether a remembered value still holds.
   */
  readonly madeFrom: readonly unknown[];
  /** The module that defines it; for a mutation, the mutator's. */
  readonly module: string;
  /** The function that it comes from, `__suffix` included; for a step or a mutation, the step's. */
  readonly functionName: string;
  readonly location?: Location;
  readonly type?: string;
  readonly doc?: string;
  readonly tags: Tags;
  /** The config keys that chose this variant or step. */
  readonly configKeys?: readonly string[];
  readonly cache?: CacheBehavior;
  /** Returns an iterable, and what depends on it runs once per item, at most `concurrency` at a time. */
  readonly fanOut?: { readonly concurrency?: number };
}
