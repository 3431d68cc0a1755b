// What happens in a run, as data. The quiet line, hooks and the front end each make their own of it.
import type { Instance } from "../../src/compiler/instance.js";
import type { LifecycleHooks } from "../../src/runtime/adapter.js";
import type { Entry, EntryFacts } from "../../src/runtime/cache/entry.js";
import type { RunRequest } from "../../src/runtime/execute.js";
import type { FileReads } from "../../src/tracking/file-reads.js";
import type { Change } from "../flow/change.js";
import type { Flow } from "../flow/flow.js";

type HookEvent<Type extends keyof LifecycleHooks> = { readonly type: Type } & Parameters<
  NonNullable<LifecycleHooks[Type]>
>[0];

/** What a cell reads. */
export interface Reads {
  /** Nodes and inputs, for their values. */
  readonly nodes?: readonly string[];
  /** Names in plain code, each of which may be a variable, a node or a module. */
  readonly names?: readonly string[];
  readonly variables?: readonly string[];
  readonly modules?: readonly string[];
  /** Names of which it only matters whether they are nodes. */
  readonly defined?: readonly string[];
  /** Names of which it only matters that they are variables, or that they are none. */
  readonly declared?: readonly string[];
  readonly undeclared?: readonly string[];
  readonly files?: FileReads;
  readonly isWholeFlow?: boolean;
}

type Unstamped =
  /** The run is about to look these up. A page makes them available if only a cell below defines them. */
  | ({ readonly type: "need" } & Reads)
  /** The run reads these, from `flow` or else from its view. */
  | ({ readonly type: "use"; readonly flow?: Flow } & Reads)
  /** A magic has declared this variable. */
  | { readonly type: "declare"; readonly name: string }
  /** Plain code starts or ends. `reads` are all the names that it may reach. */
  | { readonly type: "beforeCode"; readonly reads: readonly string[] }
  | { readonly type: "afterCode"; readonly reads: readonly string[]; readonly instance: Instance }
  | ({ readonly type: "change" } & Change)
  | HookEvent<"beforeGraph">
  | HookEvent<"beforeNode">
  /** `cause`: why the node's value was computed. `files`: what it read then. */
  | (HookEvent<"afterNode"> &
      Partial<Pick<EntryFacts, "cause" | "files">> & { readonly isWhatIf: boolean; readonly bytes?: number })
  | HookEvent<"afterGraph">;

export type RunEvent = Unstamped & { readonly run: number };
export type Listener = (event: RunEvent) => void;

/** The events of one run. They also reach the listeners that all runs share. */
export class RunEvents {
  readonly #listeners: Listener[] = [];

  constructor(
    readonly run: number,
    private readonly shared: readonly Listener[],
  ) {}

  listen(listener: Listener): void {
    this.#listeners.push(listener);
  }

  emit(unstamped: Unstamped, also: readonly Listener[] = []): void {
    const event = { ...unstamped, run: this.run };
    for (const listeners of [also, this.#listeners, this.shared])
      for (const listener of listeners) listener(event);
  }

  /** The parts of a request that turn its execution into events. `also` hear of that execution alone. */
  observe(also: readonly Listener[], isWhatIf: boolean): Pick<RunRequest, "hooks" | "onEntry"> {
    let latest: Entry | undefined;
    const hooks: LifecycleHooks = {
      beforeGraph: (run) => this.emit({ type: "beforeGraph", ...run }, also),
      beforeNode: (start) => this.emit({ type: "beforeNode", ...start }, also),
      afterNode: (outcome) => {
        const { facts: { cause, files } = {} as Partial<EntryFacts>, bytes } =
          (outcome.status !== "failed" && latest) || {};
        this.emit({ type: "afterNode", ...outcome, cause, files, bytes, isWhatIf }, also);
      },
      afterGraph: (end) => this.emit({ type: "afterGraph", ...end }, also),
    };
    return { hooks: [hooks], onEntry: (entry) => (latest = entry) };
  }
}

export const listenerOf =
  (hooks: LifecycleHooks): Listener =>
  (event) => {
    hooks[event.type as keyof LifecycleHooks]?.(event as never);
  };
