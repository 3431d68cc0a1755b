import type { FlowNode } from "../../graph/node.js";
import type { Fingerprint } from "../../values/fingerprints.js";
import type { Entry, Recipe } from "./entry.js";

/** A value within a run. One that was given from outside has no version until one is needed. */
export interface VersionedValue {
  readonly value: unknown;
  readonly version?: string;
}

/** What is known of one computation, across the versions of its recipe. */
export interface NodeRecord {
  readonly entries: Map<string, Entry>;
  /** The version that was last computed or reused. Its facts outlive it, to explain the next run. */
  latest?: Entry;
  /** The latest before this one that had another value. */
  previous?: Entry;
  lastFacts?: Entry["facts"];
  /** What is left of the latest, if the budget had no room for its value. */
  released?: { readonly key: string; readonly entry: Entry };
  failure?: { readonly key: string; readonly message: string };
  /** The user asked for it to be computed again, so what the disk holds from before then does not count. */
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
