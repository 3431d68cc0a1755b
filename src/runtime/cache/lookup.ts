import type { FlowNode } from "../../graph/node.js";
import type { Fingerprint } from "../../values/fingerprints.js";
import type { Entry, Recipe } from "./entry.js";

/** A value within a run. One that was given from outside has no version until one is needed. */
export interface VersionedValue {
  readonly value: unknown;
  readonly version?: string;
}

/** The cached entries of one node, by recipe, and the history of its runs. */
export interface NodeRecord {
  readonly entries: Map<string, Entry>;
  /** The version that was last computed or reused. Its facts outlive it, to explain the next run. */
  latest?: Entry;
  /** The latest before this one that had another value. */
  previous?: Entry;
  lastFacts?: Entry["facts"];
  /** The latest entry without its value, if that was evicted. */
  released?: { readonly key: string; readonly entry: Entry };
  failure?: { readonly key: string; readonly message: string };
  /** Set when the user asks for a recomputation. Disk entries older than `at` are ignored. */
  forgotten?: { readonly at: number; reason: string | undefined };
}

/** A node with its present recipe, and the record in which to look for its value. */
export interface Lookup {
  readonly node: FlowNode;
  readonly record: NodeRecord;
  readonly fingerprint: Fingerprint;
  readonly recipe: Recipe;
  readonly key: string;
}
