// What passes between a driver and its workers. Both ends are the same version of cellflow.
import { createRequire } from "node:module";

export const VERSION = (createRequire(import.meta.url)("cellflow/package.json") as { version: string })
  .version;

/** A task fails for good once this many workers have died while running it. */
export const MOST_ATTEMPTS = 3;

/** The code of a run: each node's `run` by its name, packed. */
export interface Bundle {
  readonly id: string;
  readonly bytes: Uint8Array;
}

/** An argument's position among the task's blobs. A list stands for an array whose items are sent separately. */
export type Argument = number | readonly Argument[] | ArrowArgument;

export interface ArrowArgument {
  readonly arrow: number;
  readonly kind: "series" | "frame";
}

export interface Task {
  readonly id: number;
  readonly version: string;
  readonly bundle: string;
  readonly node: string;
  readonly args: readonly Argument[];
  readonly directory: string;
  /** The value is a fan-out's items, which may be those of a generator. */
  readonly isIterated: boolean;
  /** The value has to be a Series or a frame, and is returned as Arrow IPC. */
  readonly givesArrow?: boolean;
}

export type Print = readonly [stream: "stdout" | "stderr", text: string];

/** Comes with one blob: the packed value or error, or Arrow IPC. */
export interface Report {
  readonly gives: "value" | "error" | "series" | "frame";
  /** Every print of the task, including those that were already forwarded while it ran. */
  readonly prints: readonly Print[];
  readonly fileReads: readonly (readonly [path: string, stamp: string])[];
}

export interface LivePrint {
  readonly task: number;
  /** Its place in the report's `prints`. */
  readonly index: number;
  readonly print: Print;
}
