// What the last run did and when, for %profile and %debug.
import type { FlowNode } from "../../src/graph/node.js";
import type { NodeOutcome } from "../../src/runtime/adapter.js";
import type { Listener } from "./events.js";

export interface Span {
  readonly name: string;
  readonly status: NodeOutcome["status"];
  /** In milliseconds from the start of the run. */
  readonly start: number;
  readonly milliseconds: number;
  readonly bytes: number | undefined;
  /** The keys of its variant, in an experiment. */
  variant?: string;
}

export class Timeline {
  /** Of the last run that did more than reuse values. */
  spans: Span[] = [];
  /** The node or step that threw last. */
  lastFailed: string | undefined;
  #run = 0;
  #startedAt = 0;
  #current: Span[] = [];
  readonly #starts = new WeakMap<FlowNode, number>();

  /** Says which variant the node that has just ended belongs to. */
  labelLatest(variant: string): void {
    const latest = this.#current.at(-1);
    if (latest) latest.variant = variant;
  }

  readonly listener: Listener = (event) => {
    if (event.type === "beforeGraph" && event.run !== this.#run)
      [this.#run, this.#startedAt, this.#current] = [event.run, performance.now(), []];
    if (event.type === "beforeNode") this.#starts.set(event.node, performance.now());
    if (event.type !== "afterNode") return;
    const { node, status, milliseconds, bytes } = event;
    if (status === "failed") this.lastFailed = node.name;
    const start = (status === "reused" ? performance.now() : this.#starts.get(node)!) - this.#startedAt;
    this.#current.push({ name: node.name, status, start, milliseconds, bytes });
    if (status !== "reused") this.spans = this.#current;
  };
}
