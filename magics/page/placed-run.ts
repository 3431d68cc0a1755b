// One cell's run at its place on the page.
import { uniqueName } from "../../src/base/hash.js";
import { downstreamOf } from "../../src/graph/queries.js";
import { noteBundle } from "../../src/render/report.js";
import { listed } from "../../src/render/text.js";
import { isKnownName, type Flow } from "../flow/flow.js";
import { findModule } from "../flow/state.js";
import type { Place } from "../session/editor.js";
import type { Reads } from "../session/events.js";
import type { Run } from "../session/run.js";
import { settingsBySlot, type Comparer } from "./compare.js";
import { definerOf } from "./contributions.js";
import type { Layout } from "./layout.js";
import type { Recorder } from "./recorder.js";
import type { SnapshotSwitch } from "./snapshot-switch.js";
import { boundBy, isEffect, replay, type Replay, type Snapshot } from "./snapshot.js";
import { reach } from "./use.js";
import type { VariableTracker } from "./variables.js";

interface Parts {
  readonly layout: Layout;
  readonly recorder: Recorder;
  readonly snapshots: SnapshotSwitch;
  readonly tracker: VariableTracker;
  readonly comparer: Comparer | undefined;
}

export class PlacedRun implements Place {
  /** Absent for a cell that is not on the page, which sees all of it. */
  readonly #replay: Replay | undefined;
  readonly #whole: Snapshot;
  #seesWhole: boolean;

  constructor(
    private readonly run: Run,
    private readonly parts: Parts,
    readonly wasFresh: boolean,
  ) {
    const { cellId = "" } = run.cell;
    const { layout, snapshots } = parts;
    const { replays, whole } = layout.replayed;
    this.#replay = layout.cells.has(cellId) ? replays.get(cellId) : undefined;
    this.#whole = whole;
    this.#seesWhole = !this.#replay || this.#replay.after === whole;
    const { before = whole, after = whole } = this.#replay ?? {};
    snapshots.enter(
      before,
      whole,
      before.variables === after.variables ? undefined : layout.runs.get(cellId),
    );
    run.view.events.listen((event) => event.type === "need" && this.#lookBelow(event));
  }

  formerFlow(): Flow | undefined {
    const { before, after } = this.#replay ?? {};
    if (!after || after.history === before?.history || this.parts.recorder.steps.some(isEffect))
      return undefined;
    try {
      return this.parts.snapshots.flowOf(after.history.state);
    } catch {
      return undefined;
    }
  }

  isDeclaredBelow(name: string): boolean {
    return (
      !this.#seesWhole &&
      !this.#replay?.before.variables.has(name) &&
      !boundBy(this.parts.recorder.steps).includes(name)
    );
  }

  sayLive(render: (flow: Flow) => string): void {
    const line = { id: uniqueName(), render, text: render(this.run.view.flow) };
    this.parts.recorder.liveLines.push(line);
    this.run.out.display(noteBundle(line.text), { id: line.id, isLive: true });
  }

  shownAbove(nodes: readonly string[]): string[] {
    const shown = new Set<string>();
    for (const [id, { steps }] of this.#replay && nodes.length > 0
      ? this.parts.layout.replayed.replays
      : []) {
      if (id === this.run.cell.cellId) break;
      for (const { step } of steps)
        if (step.type === "use") for (const name of step.use.nodes) shown.add(name);
    }
    const { graph } = this.run.view.flow;
    const roots = shown.size > 0 ? nodes.filter((name) => isKnownName(graph, name)) : [];
    return downstreamOf(graph, roots).flatMap(({ name }) => (shown.has(name) ? name : []));
  }

  /** Says so if the cells below give a node that this one has read another value. */
  remarkOnCellsBelow(): void {
    const { comparer, recorder } = this.parts;
    if (this.#seesWhole || recorder.steps.some((step) => step.type === "edit" || step.type === "move"))
      return;
    const { state } = this.#whole.history;
    const names = recorder.uses.flatMap(
      (use) => (use.nodes.length > 0 && comparer?.flowDifference(use.reached, state)?.name) || [],
    );
    if (names.length > 0)
      this.run.out.say(`A cell below changes ${listed([...new Set(names)])}. This is the flow down to here.`);
  }

  /** If only a cell below defines one of the names, the run goes on with the whole page. */
  #lookBelow(reads: Reads): void {
    if (this.#seesWhole) return;
    const { view, out } = this.run;
    const { recorder, snapshots, tracker } = this.parts;
    const whole = this.#whole;
    const { scope } = view.evaluator;
    const { state } = whole.history;
    const isHere = (name: string) =>
      (scope.variables.has(name) && !this.isDeclaredBelow(name)) ||
      scope.provided.has(name) ||
      name in globalThis;
    const isBelow = (name: string) => {
      const isOwn =
        this.#replay?.after.variables.has(name) || definerOf(name, this.#replay!.after.history.state);
      const isInput = reads.nodes && settingsBySlot(state).has(`value ${name}`);
      return (
        !isOwn && (whole.variables.has(name) || isInput || definerOf(name, state) || findModule(state, name))
      );
    };
    const names = reach(reads, view.flow, tracker.versions, view.evaluator).outside.filter(
      (name) => !isHere(name) && !view.flow.graph.nodes.has(name) && isBelow(name),
    );
    if (names.length === 0) return;
    this.#seesWhole = true;
    const { after } = replay(
      { code: "", label: this.run.cell.label, steps: recorder.steps, liveLines: [] },
      whole,
    );
    snapshots.enter(after, after);
    out.warn(
      `Only a cell below defines ${listed(names)}, so a run from the top fails here. Move one of the two cells.`,
    );
  }
}
