// What the kernel's two threads say to each other. The server (a worker) speaks Jupyter's protocol; the runner
// (the main thread) runs cells. The server hands over one job at a time, and comm messages at once.
import type { MessagePort, Worker } from "node:worker_threads";
import type { Content } from "./wire.js";

export interface ServerData {
  readonly connectionFile: string;
  /** Shared by both threads, for when the runner has to block. Indexed by `Flag`. */
  readonly flags: Int32Array;
  /** Carries the answers to prompts, which the runner reads without returning to its event loop. */
  readonly answers: MessagePort;
  /** The descriptor of Jupyter's log. */
  readonly log: number;
  /** The main thread's, in bytes. */
  readonly heapLimit: number;
}

export interface ServerLink extends Pick<ServerData, "flags" | "answers"> {
  readonly server: Worker;
  /** Whether descriptors 1 and 2 are files from which the runner reads. */
  readonly nativeOutput: boolean;
}

/** `name?`, which asks for help as in IPython. */
export const HELP_REQUEST = /^([\p{ID_Continue}$.]+)\?\??$/u;

export const Flag = { promptAnswered: 0, termination: 1 } as const;

/** The values that `Flag.termination` goes through. The runner's thread stands still while it is `ready`. */
export const Termination = { asked: 0, ready: 1, sent: 2 } as const;

/** The name of the global symbol under which the server finds the runner's `TerminationHook`. */
export const TERMINATION_HOOK = "cellflow.termination";

/** Likewise for a function that collects garbage, and gives the bytes that are left on the heap. */
export const HEAP_HOOK = "cellflow.heap";

/** Likewise for the `DebugHook`. */
export const DEBUG_HOOK = "cellflow.debug";

export interface DebugHook {
  summaryOf(value: unknown): string;
  /** A frame's columns, a list's items or an object's fields. */
  partsOf(value: unknown): object;
  bundleOf(value: unknown): unknown;
  /** The notebook's. */
  variables(): object;
  valueOf(name: string): unknown;
}

export interface Breakpoint {
  /** Of a cell or a file. */
  readonly label: string;
  readonly line: number;
}

/**
 * What the runner's thread is in the middle of: any `code`; `nothing` that has a stack; `loading` a module or
 * the compiler, which would stay broken; or Node's own `bookkeeping`, which is brief and must never be cut.
 */
export type Activity = "code" | "nothing" | "loading" | "bookkeeping";

/** Gets ready to be terminated if the thread's activity is one of `stoppable`, and gives that activity. */
export type TerminationHook = (stoppable: readonly Activity[]) => Activity;

export interface ExecuteJob {
  readonly type: "execute";
  readonly code: string;
  readonly count: number;
  /** What errors and the debugger call the cell. */
  readonly label: string;
  readonly breakpoints?: readonly Breakpoint[];
  readonly isVsCode: boolean;
  readonly silent: boolean;
  readonly allowStdin: boolean;
  readonly cellId: string | undefined;
  readonly deletedCells: readonly string[];
  readonly expressions: Readonly<Record<string, string>>;
}

export interface QueryJob {
  readonly type: "complete" | "inspect" | "is_complete";
  readonly code: string;
  /** In code points, as the protocol counts. */
  readonly cursor: number | undefined;
}

export type CommMessageType = "comm_open" | "comm_msg" | "comm_close";

/** A message of a comm, in either direction. */
export interface CommEnvelope {
  readonly type: "comm";
  readonly msgType: CommMessageType;
  readonly commId: string;
  /** For `comm_open`. */
  readonly target?: string;
  /** As JSON text. */
  readonly data: string;
  readonly metadata: Content;
  readonly buffers: readonly Uint8Array[];
}

/** `background`: the turn that the runner asked for, for work that nobody typed. */
export type Job = ExecuteJob | QueryJob | { readonly type: "background" };

/** `postpones`: it only ends background work to make way for a request. */
export interface Interrupt {
  readonly type: "interrupt";
  readonly postpones: boolean;
  /** In bytes, if the heap is about to reach it. */
  readonly heapLimit?: number;
}

export type ToRunner = (Job | CommEnvelope | Interrupt) & { readonly id: number };

export interface Outcome {
  readonly reply: Content;
  /** The plain text of a cell's result, for the history. */
  readonly resultText?: string;
}

export type StreamName = "stdout" | "stderr";

export type ToServer =
  | { readonly type: "stream"; readonly id: number; readonly name: StreamName; readonly text: string }
  | { readonly type: "publish"; readonly id: number; readonly msgType: string; readonly json: string }
  | { readonly type: "prompt"; readonly id: number; readonly prompt: string; readonly password: boolean }
  | { readonly type: "done"; readonly id: number; readonly outcome: Outcome }
  | (CommEnvelope & { readonly id: number })
  | { readonly type: "wantsTurn" | "sigint" };

export type PromptAnswer = { readonly value: string } | { readonly interrupted: true };
