// Puts a snapshot in force, so that code sees its flow and its variables.
import { deriveFlow, type Flow } from "../flow/flow.js";
import type { FlowState } from "../flow/state.js";
import type { Session } from "../session/session.js";
import type { CellRun, Snapshot } from "./snapshot.js";
import type { VariableTracker } from "./variables.js";

const MOST_FLOWS = 8;

export class SnapshotSwitch {
  /** The flows of the states that were used last, latest last. */
  readonly #flows = new Map<FlowState, Flow>();
  #current: { snapshot: Snapshot; whole: Snapshot } | undefined;

  constructor(
    private readonly session: Session,
    private readonly tracker: VariableTracker,
  ) {}

  flowOf(state: FlowState): Flow {
    const flow = this.#flows.get(state) ?? deriveFlow(state, this.session.live.flow);
    this.#flows.delete(state);
    this.#flows.set(state, flow);
    if (this.#flows.size > MOST_FLOWS) this.#flows.delete(this.#flows.keys().next().value!);
    return flow;
  }

  /** A run has changed what is in force. */
  invalidate(): void {
    this.#current = undefined;
  }

  /**
   * The variables of the cells below stay in scope, for their timers and callbacks, unless they would hide another
   * name. Those of `own`, the last run of the cell that is about to run, do not.
   */
  enter(snapshot: Snapshot, whole: Snapshot, own?: CellRun): void {
    const { live, evaluator } = this.session;
    const { scope } = evaluator;
    const { state } = snapshot.history;
    if (this.#current?.snapshot === snapshot && this.#current.whole === whole && !own) return;
    if (state !== live.history.state) this.session.nodeValues = {};
    live.set(snapshot.history, this.flowOf(state));
    const hides = (name: string) =>
      scope.provided.has(name) ||
      name in globalThis ||
      live.flow.graph.nodes.has(name) ||
      scope.flow.namespace(name);
    for (const [name, below] of whole.variables) {
      const slot =
        snapshot.variables.get(name) ??
        (below.run === own || (below.declaration.variable && hides(name)) ? undefined : below);
      const variable = slot?.declaration.variable;
      if (variable) variable.declaredAt = snapshot.variables.get(name)?.declaredAt ?? 0;
      this.tracker.restore(name, slot?.binding, variable);
    }
    for (const name of this.tracker.bindings.keys())
      if (!whole.variables.has(name)) this.tracker.restore(name, undefined, undefined);
    scope.clock = snapshot.clock;
    scope.rerank();
    this.#current = own ? undefined : { snapshot, whole };
  }
}
