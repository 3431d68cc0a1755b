// Puts a snapshot in force, so that code sees its flow and its variables.
import { deriveFlow, type Flow } from "../flow/flow.js";
import type { FlowState } from "../flow/state.js";
import type { Session } from "../session/session.js";
import { boundBy, type CellRun, type Snapshot } from "./snapshot.js";
import type { VariableTracker } from "./variables.js";

const MOST_FLOWS = 8;

export class SnapshotSwitch {
  /** The flows of the states that were used last, latest last. */
  readonly #flows = new Map<FlowState, Flow>();
  /** The whole page, as it was when a snapshot was last entered. */
  #whole: Snapshot | undefined;
  /** The variables that may be otherwise than in `#whole`. */
  #displaced = new Set<string>();
  readonly #differing = new WeakMap<Snapshot, { whole: Snapshot; names: string[] }>();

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

  /** A run has bound these variables; by default any may have changed. */
  invalidate(names?: readonly string[]): void {
    if (!names) this.#whole = undefined;
    for (const name of names ?? []) this.#displaced.add(name);
  }

  /**
   * The variables of the cells below stay in scope, for their timers and callbacks, unless they would hide another
   * name. Those of `own`, the last run of the cell that is about to run, do not.
   */
  enter(snapshot: Snapshot, whole: Snapshot, own?: CellRun): void {
    const { live, evaluator } = this.session;
    const { scope } = evaluator;
    const { state } = snapshot.history;
    if (state !== live.history.state) this.session.nodeValues = {};
    live.set(snapshot.history, this.flowOf(state));
    scope.clock = snapshot.clock + 1;

    const displaced = new Set([...this.#namesThatDiffer(snapshot, whole), ...boundBy(own?.steps ?? [])]);
    const toCheck =
      whole === this.#whole ? this.#displaced : [...whole.variables.keys(), ...this.tracker.bindings.keys()];
    const names = new Set([...displaced, ...toCheck]);
    for (const name of names) {
      const below = whole.variables.get(name);
      const isHidden = () => below?.run === own || (below?.declaration.variable && this.#isTaken(name));
      const slot = snapshot.variables.get(name) ?? (isHidden() ? undefined : below);
      const variable = slot?.declaration.variable;
      if (variable) variable.declaredAt = slot.declaredAt;
      this.tracker.restore(name, slot?.binding, variable);
    }
    scope.rerank(names);
    [this.#whole, this.#displaced] = [whole, displaced];
  }

  #isTaken(name: string): boolean {
    const { scope } = this.session.evaluator;
    return (
      scope.provided.has(name) ||
      name in globalThis ||
      scope.flow.definedAt(name) !== undefined ||
      !!scope.flow.namespace(name)
    );
  }

  /** The variables that are not just as on the whole page, for the snapshot that is in force. Mostly there are none. */
  #namesThatDiffer(snapshot: Snapshot, whole: Snapshot): string[] {
    if (snapshot === whole) return [];
    const known = this.#differing.get(snapshot);
    if (known?.whole === whole) return known.names;
    const { nodes } = this.flowOf(whole.history.state).graph;
    const names = [...whole.variables].flatMap(([name, slot]) =>
      (snapshot.variables.get(name) ?? slot) !== slot || this.#isTaken(name) || nodes.has(name) ? name : [],
    );
    this.#differing.set(snapshot, { whole, names });
    return names;
  }
}
