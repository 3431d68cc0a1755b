import type { GraphAdapter } from "../../src/runtime/adapter.js";
import { Memory } from "../../src/runtime/cache/memory.js";
import { LiveFlow } from "../flow/live-flow.js";
import type { Evaluator } from "../scope/evaluator.js";
import type { Listener } from "./events.js";
import type { Output } from "./output.js";
import { Timeline } from "./timeline.js";

/** What outlives a run: the flow, the variables and the remembered values. */
export class Session {
  readonly memory = new Memory({ seesChanges: true });
  readonly live = new LiveFlow();
  readonly timeline = new Timeline();
  /** Hear of every run. */
  readonly listeners: Listener[] = [this.timeline.listener];
  /** The plain code that has run without an error, oldest first. */
  readonly plainCells: { readonly label: string; readonly source: string }[] = [];
  /** Where nodes run. By default, here. */
  adapter: GraphAdapter | undefined;
  /** The values of the nodes that the latest plain code names. Its timers and functions may still read them. */
  nodeValues: Readonly<Record<string, unknown>> = {};

  constructor(
    readonly evaluator: Evaluator,
    /** For what belongs to no run. */
    readonly out: Output,
  ) {}
}
