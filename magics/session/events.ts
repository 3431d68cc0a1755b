// What happens in a run, as data. The quiet line, hooks and the front end each make their own of it.
import type { LifecycleHooks } from "../../src/runtime/adapter.js";
import type { EntryFacts } from "../../src/runtime/cache/entry.js";
import type { RunRequest } from "../../src/runtime/execute.js";
import type { Change } from "../flow/change.js";

type HookEvent<Type extends keyof LifecycleHooks> = { readonly type: Type } & Parameters<
  NonNullable<LifecycleHooks[Type]>
>[0];

type Unstamped =
  | ({ readonly type: "change" } & Change)
  | HookEvent<"beforeGraph">
  | HookEvent<"beforeNode">
  /** `cause`: why the node's value was computed. `files`: what it read then. */
  | (HookEvent<"afterNode"> & Partial<Pick<EntryFacts, "cause" | "files">>)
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
  observe(also: readonly Listener[]): Pick<RunRequest, "hooks" | "onEntry"> {
    let facts: EntryFacts | undefined;
    const hooks: LifecycleHooks = {
      beforeGraph: (run) => this.emit({ type: "beforeGraph", ...run }, also),
      beforeNode: (start) => this.emit({ type: "beforeNode", ...start }, also),
      afterNode: (outcome) => {
        const { cause, files } = (outcome.status !== "failed" && facts) || {};
        this.emit({ type: "afterNode", ...outcome, cause, files }, also);
      },
      afterGraph: (end) => this.emit({ type: "afterGraph", ...end }, also),
    };
    return { hooks: [hooks], onEntry: (entry) => (facts = entry.facts) };
  }
}

export const listenerOf =
  (hooks: LifecycleHooks): Listener =>
  (event) => {
    if (event.type !== "change") hooks[event.type]?.(event as never);
  };
