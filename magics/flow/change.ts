import type { Difference } from "./difference.js";
import type { Edit } from "./edit.js";
import type { LiveModule } from "./state.js";

/** A module whose cell is gone: it went whole, lost a part, or is back to its version from the cell `label`. */
export interface Retired {
  readonly module: string;
  readonly outcome: "gone" | "part" | "fallback";
  readonly label?: string;
}

export type Cause =
  | Edit
  | { readonly kind: "undo" | "redo"; readonly entries: readonly { number: number; label: string }[] }
  | { readonly kind: "retire"; readonly cell: "deleted" | "reused" }
  | { readonly kind: "forget"; readonly nodes: readonly string[] }
  /** A module's top level ran again, because `dependency` changed. */
  | { readonly kind: "reevaluate"; readonly module: LiveModule; readonly dependency: string };

/** What happened to the flow, and why. */
export interface Change {
  readonly cause: Cause;
  readonly difference: Difference;
  readonly retired?: readonly Retired[];
  /** Nodes whose values were dropped though their definitions stayed. */
  readonly forgotten?: readonly string[];
}
