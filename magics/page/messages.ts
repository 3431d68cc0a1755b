// What a front end and the kernel say to each other on the comm `cellflow.page`. docs/page-protocol.md describes it.

export interface PageCell {
  /** The `cellId` of its execute requests. */
  readonly id: string;
  readonly code: string;
  /** The execution count of the outputs that it shows, or null if they were cleared. Left out, nothing is assumed. */
  readonly count?: number | null;
}

export type FrontEndMessage =
  | { readonly type: "page"; readonly cells: readonly PageCell[] }
  /** Changes to cells that are on the page already. */
  | { readonly type: "edit"; readonly cells: readonly PageCell[] }
  | { readonly type: "reactive"; readonly on: boolean }
  /** While it is on, the kernel sends `graph` and `progress`. */
  | { readonly type: "panel"; readonly on: boolean }
  /** Asks for a `node` message. With `compute`, a node that has no current value is computed. */
  | { readonly type: "inspect"; readonly node: string; readonly compute?: boolean };

export type CellState = "fresh" | "stale" | "edited" | "unrun" | "failed";

export interface CellStatus {
  readonly state: CellState;
  readonly why?: string;
}

export interface GraphNode {
  readonly name: string;
  /** `input`: a name that nodes need and that no node fills. `pending`: never computed. */
  readonly state: "fresh" | "stale" | "pending" | "failed" | "overridden" | "input";
  readonly why?: string;
  readonly needs: readonly string[];
  readonly module?: string;
  /** The cell that defines it. */
  readonly cell?: string;
  /** In the order in which they apply. */
  readonly mutations: readonly { readonly name: string; readonly cell?: string }[];
}

export type KernelMessage =
  | { readonly type: "status"; readonly cells: Readonly<Record<string, CellStatus>> }
  | { readonly type: "mode"; readonly order: "page" | "run"; readonly reactive: boolean }
  | { readonly type: "graph"; readonly nodes: readonly GraphNode[] }
  /** `node` is the one that started last. The run is over when `done` is `total`. */
  | { readonly type: "progress"; readonly done: number; readonly total: number; readonly node: string }
  /** `facts` are the rows of %why. `data` is a MIME bundle of the value, if there is a current one. */
  | {
      readonly type: "node";
      readonly name: string;
      readonly facts: readonly (readonly [label: string, text: string])[];
      readonly data?: Readonly<Record<string, unknown>>;
    }
  | { readonly type: "error"; readonly message: string };
