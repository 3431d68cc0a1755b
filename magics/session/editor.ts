import type { Cause, Change } from "../flow/change.js";
import type { Difference } from "../flow/difference.js";
import { applyEdit, type Edit } from "../flow/edit.js";
import { deriveFlow, type Flow } from "../flow/flow.js";
import type { FlowView } from "./view.js";

/** The part of the memory's budget that history may take. The memory leaves twice that free. */
const HISTORY_SHARE = 1 / 16;

/** What a page adds to a run. */
export interface Place {
  /** The cell was fresh, so the user runs it again on purpose. */
  readonly wasFresh: boolean;
  /** The flow with what the cell did when it last ran, which its first change is told against. */
  formerFlow(): Flow | undefined;
  /** The variable is in scope only for the timers and callbacks of a cell below. */
  isDeclaredBelow(name: string): boolean;
  /** Shows a quiet line, and keeps it true of the whole page. */
  sayLive(render: (flow: Flow) => string): void;
  /** The nodes that cells above have read, among these and those downstream of them. */
  shownAbove(nodes: readonly string[]): string[];
}

/** Changes the flow for one run, and emits each change. */
export class FlowEditor {
  /** Where the modules stood whose cells were deleted just before this run. A cut cell is often pasted again. */
  vacated: ReadonlyMap<string, number> = new Map();

  /** Present while the page decides the order. */
  place: Place | undefined;

  constructor(
    private readonly view: FlowView,
    private readonly label: string,
  ) {}

  private get now(): number {
    return this.place ? Infinity : this.view.memory.now;
  }

  /** The flow that an edit would give. Throws if it does not build. */
  preview(edit: Edit): Flow {
    return deriveFlow(applyEdit(this.view.flow.state, edit), this.view.flow);
  }

  apply(edit: Edit): void {
    this.commit(edit, this.preview(edit));
  }

  /** Makes `flow` the present one, as a step that can be undone. */
  commit(cause: Cause, flow: Flow, details: Pick<Change, "retired" | "forgotten"> = {}): Difference {
    const { view, label } = this;
    const { history, memory } = view;
    const change = { cause, ...details, difference: view.switchTo(history, flow, this.place?.formerFlow()) };
    const recorded = history.record({ label, change, state: flow.state }, this.now);
    // A page makes its history from its cells, so there is none to cut.
    view.session.live.set(this.place ? recorded : recorded.within(memory.budget * HISTORY_SHARE), flow);
    view.events.emit({ type: "change", ...change });
    return change.difference;
  }

  /** Replaces the present flow with one that the user would call the same. */
  amend(flow: Flow, change?: Omit<Change, "difference">): Difference {
    const difference = this.view.switchTo(this.view.history.amend(flow.state), flow);
    if (change) this.view.events.emit({ type: "change", ...change, difference });
    return difference;
  }

  move(kind: "undo" | "redo", count: number): void {
    const { view } = this;
    const entries = (kind === "undo" ? view.history.done.toReversed() : view.history.undone)
      .slice(0, count)
      .map(({ number, label }) => ({ number, label }));
    const history = view.history.move(kind, count, this.now);
    const difference = view.switchTo(history, deriveFlow(history.state, view.flow));
    view.events.emit({ type: "change", cause: { kind, entries }, difference });
  }
}
