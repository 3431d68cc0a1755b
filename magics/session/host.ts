import type { MimeBundle } from "../../src/render/bundle.js";
import type { ModuleCell } from "../flow/evaluated-module.js";
import type { Flow } from "../flow/flow.js";
import type { LiveModule } from "../flow/state.js";
import type { Evaluator } from "../scope/evaluator.js";

export interface DisplayOptions {
  /** Names the output, so that a later call can replace it. */
  readonly id?: string;
  /** Replaces the outputs called `id`, in whichever cell they are, instead of adding one. */
  readonly update?: boolean;
  /** The id is saved with the output, so that a front end finds it again after a reload. */
  readonly isLive?: boolean;
}

export type CheckMode = "warn" | "strict" | "off";

/** Is shown code before it takes effect. Only when it is strict does it take time, or throw. */
export interface TypeChecker {
  readonly mode: CheckMode;
  /** Resolves once the warnings about earlier cells are out. */
  setMode(mode: CheckMode): Promise<void>;
  /** A first look at plain code or a module, before any part of its cell has run. */
  preview(code: string | readonly ModuleCell[], cell: CellRequest): Promise<void>;
  /** Plain code that is about to run. */
  reviewPlain(source: string, cell: CellRequest): Promise<void>;
  /** A module that is about to be registered, with the flow that it gives. */
  reviewModule(module: LiveModule, flow: Flow, cell: CellRequest): Promise<void>;
}

/** All that the live notebook asks of the kernel that it runs in. */
export interface Host {
  /** Evaluates TypeScript, and holds the variables that plain cells declare. */
  readonly evaluator: Evaluator;
  /** Adds an output to the running cell. A promised bundle keeps its place among the cell's other outputs. */
  display(bundle: MimeBundle | Promise<MimeBundle>, options?: DisplayOptions): void;
  /** Puts `source` into a new cell below the running one. Not every host can. */
  insertCell?(source: string): void;
  /** Not every host has one. */
  types?: TypeChecker;
}

export interface CellRequest {
  readonly code: string;
  /** What errors and stack traces call the cell, such as `In[3]`. */
  readonly label: string;
  /** Its execution count. */
  readonly count?: number;
  /** The front end's id of the cell, if it sends one. */
  readonly cellId?: string;
  /** The ids of the cells deleted since the last request. */
  readonly deletedCells?: readonly string[];
  /** Aborted on an interrupt, after which no further node starts. */
  readonly signal?: AbortSignal;
  /** Where a debugger will stop. The nodes that have one run even if they are remembered. */
  readonly breakpoints?: readonly { readonly label: string; readonly line: number }[];
  /** Where its outputs go. By default, to the host. */
  readonly display?: Host["display"];
}

/** The cell's last expression, boxed so that a promise or thenable in it is not awaited on its way out. */
export interface CellResult {
  readonly value: unknown;
}
