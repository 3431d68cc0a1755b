// The page: which cells there are, what each did when it last ran, and what follows for each of them.
import { messageOf } from "../../src/base/errors.js";
import { uniqueName } from "../../src/base/hash.js";
import { noteBundle } from "../../src/render/report.js";
import { fileStamp, recordFileWrites } from "../../src/tracking/file-reads.js";
import type { Flow } from "../flow/flow.js";
import type { FlowState } from "../flow/state.js";
import type { RunEvent } from "../session/events.js";
import type { Host } from "../session/host.js";
import type { Run } from "../session/run.js";
import type { Session } from "../session/session.js";
import type { Watches } from "../session/watches.js";
import type { MagicTable } from "./footprint.js";
import { Layout } from "./layout.js";
import type { Marker } from "./marker.js";
import type { CellStatus, PageCell } from "./messages.js";
import { adoptOwnerless } from "./ownerless.js";
import { PlacedRun } from "./placed-run.js";
import { Recorder } from "./recorder.js";
import { SnapshotSwitch } from "./snapshot-switch.js";
import { boundBy, isEffect, type Slot, type Snapshot } from "./snapshot.js";
import type { NodeFiles } from "./use.js";
import { VariableTracker } from "./variables.js";

/** A value with more parts counts as changed by every cell that uses it. */
const MOST_PARTS = { page: 500_000, run: 10_000 };

export class Page {
  /** The front end updates the page after each change. */
  isReactive = false;
  readonly layout: Layout;
  #order: "page" | "run" = "page";
  #hasPage = false;
  /** The flow in force comes from the page. It follows `#order` between runs. */
  #isOrdered = false;
  #isBusy = false;
  readonly #tracker: VariableTracker;
  readonly #switch: SnapshotSwitch;
  #marker: Marker | undefined;
  #statuses: Map<string, CellStatus> | undefined;
  #nodeFiles: NodeFiles = new Map();
  /** The stamp and the path of each file that a run has written. */
  readonly #written = new Set<string>();
  #stamps = "";
  #linesFlow: Flow | undefined;

  constructor(
    private readonly session: Session,
    private readonly watches: Watches,
    private readonly table: MagicTable,
  ) {
    this.#tracker = new VariableTracker(session.evaluator);
    this.#switch = new SnapshotSwitch(session, this.#tracker);
    this.layout = new Layout((state) => this.#switch.flowOf(state));
    session.listeners.push((event) => this.#hear(event));
    watches.onChange = () => (this.#statuses = undefined);
    watches.isShown = (cellId) => !this.#isOrdered || !this.layout.hasDeparted(cellId);
  }

  /** A front end has told the kernel its page. */
  get exists(): boolean {
    return this.#hasPage;
  }

  get isOrdered(): boolean {
    return this.#isOrdered;
  }

  get order(): "page" | "run" {
    return this.#order;
  }

  set order(order: "page" | "run") {
    this.#order = order;
    this.#statuses = undefined;
  }

  /** Whether a file that a cell or a node has read, or that was imported, has changed since the last call. */
  haveFilesChanged(): boolean {
    const paths = [
      ...this.#nodeFiles.values(),
      ...this.session.live.flow.state.modules.map(({ evaluated }) => evaluated.files),
    ].flatMap((files) => [...files.keys()]);
    const stamps = [...new Set(paths)].map(fileStamp).join();
    return (
      this.#stamps !== (this.#stamps = stamps) ||
      this.session.evaluator.loader.hasChanges ||
      !!this.#marker?.haveFilesChanged
    );
  }

  setCells(cells: readonly PageCell[]): void {
    this.#hasPage = true;
    this.layout.setCells(cells);
    this.#changed();
  }

  editCells(cells: readonly PageCell[]): void {
    for (const cell of cells) this.layout.editCell(cell);
    this.#changed();
  }

  /** Keeps what is in force as it is while `work` runs, whatever happens to the page meanwhile. */
  async holding<Result>(
    signal: AbortSignal | undefined,
    work: () => Promise<Result>,
    onEnd?: (failure?: string) => void,
  ): Promise<Result> {
    let isOver = false;
    const end = (failure?: string) => {
      if (isOver) return;
      isOver = true;
      signal?.removeEventListener("abort", interrupted);
      onEnd?.(failure);
      this.#isBusy = false;
      this.#enterWhole();
    };
    // Interrupted work may never settle. Its own listeners, which are added later, have to be heard first.
    const interrupted = () => queueMicrotask(() => end("it was interrupted"));
    signal?.addEventListener("abort", interrupted);
    this.#isBusy = true;
    try {
      const result = await work();
      end();
      return result;
    } catch (error) {
      end(signal?.aborted ? "it was interrupted" : messageOf(error).split("\n", 1)[0]!.slice(0, 300));
      throw error;
    }
  }

  /** Runs a cell at its place on the page, and keeps its steps. */
  runCell<Result>(run: Run, work: () => Promise<Result>): Promise<Result> {
    const { cellId, deletedCells = [] } = run.cell;
    const { layout } = this;
    if (deletedCells.length > 0) layout.depart(deletedCells.filter((id) => id !== cellId));
    const former = cellId === undefined ? undefined : layout.runs.get(cellId);
    const recorder = new Recorder(run.view, this.#tracker);
    let placed: PlacedRun | undefined;
    const stopRecording = this.#isOrdered ? recordFileWrites() : undefined;
    const start = async () => {
      run.view.events.listen((event) => recorder.hear(event));
      if (this.#isOrdered) {
        const wasFresh = cellId !== undefined && (await this.statuses()).get(cellId)?.state === "fresh";
        const parts = {
          layout,
          recorder,
          snapshots: this.#switch,
          tracker: this.#tracker,
          comparer: this.#marker?.comparer,
        };
        run.editor.place = placed = new PlacedRun(run, parts, wasFresh);
      }
      const result = await work();
      placed?.remarkOnCellsBelow();
      return result;
    };
    return this.holding(run.signal, start, (failure) => {
      this.#switch.invalidate(boundBy(recorder.steps));
      if (stopRecording) recorder.writes = stopRecording();
      for (const [path, { after }] of recorder.writes) this.#written.add(`${after} ${path}`);
      // Running a fresh cell again mostly changes nothing, and then the page need not be walked.
      if (former && placed?.wasFresh && failure === undefined && recorder.foldInto(former, run.cell))
        return layout.forgetCount(cellId!);
      const made = recorder.finish(run.cell, this.#nodeFiles, failure, former);
      if (placed && made.steps.some((step) => isEffect(step) && step.isLeftOver && step.type === "edit"))
        run.out.say("What this cell defined when it last ran stays in force.");
      // Without an id and a page, a cell's effects can never be taken back, so only its reads are kept.
      const steps =
        cellId === undefined && !placed ? made.steps.filter((step) => step.type === "use") : made.steps;
      if (cellId !== undefined || steps.length > 0) layout.setRun(cellId ?? uniqueName(), { ...made, steps });
      this.#statuses = undefined;
    });
  }

  /** Of the page's cells, or without a page of the cells that have run. It is the same map while nothing changes. */
  async statuses(): Promise<ReadonlyMap<string, CellStatus>> {
    const { layout, watches, table, session } = this;
    if (!this.#marker) {
      const loaded = await import("./marker.js");
      const flowOf = (state: FlowState) => this.#switch.flowOf(state);
      this.#marker ??= new loaded.Marker({
        layout,
        watches,
        table,
        flowOf,
        wasWritten: (path, stamp) => this.#written.has(`${stamp} ${path}`),
        tracker: this.#tracker,
        evaluator: session.evaluator,
      });
    }
    if (this.#statuses && !this.#marker.haveFilesChanged) return this.#statuses;
    const statuses = this.#isOrdered
      ? await this.#marker.markPage()
      : this.#marker.markRuns(this.#present(), this.#hasPage);
    return (this.#statuses = statuses);
  }

  /** Brings up to date the lines that follow the whole page. With `all`, it sends them whether or not they changed. */
  updateLines(display: Host["display"], { all = false } = {}): void {
    if (!this.#isOrdered) return;
    const flow = this.#switch.flowOf(this.layout.replayed.whole.history.state);
    if (flow === this.#linesFlow && !all) return;
    this.#linesFlow = flow;
    for (const id of this.layout.cells.keys())
      for (const line of this.layout.runs.get(id)?.liveLines ?? [])
        if (line.text !== (line.text = line.render(flow)) || all)
          display(noteBundle(line.text), { id: line.id, update: true, isLive: true });
  }

  #changed(): void {
    this.#statuses = undefined;
    this.#enterWhole();
  }

  /** Between runs the whole page is in force. */
  #enterWhole(): void {
    if (this.#isBusy) return;
    const wasOrdered = this.#isOrdered;
    this.#isOrdered = this.#hasPage && this.#order === "page";
    if (wasOrdered !== this.#isOrdered) {
      this.#statuses = undefined;
      this.#tracker.mostParts = MOST_PARTS[this.#isOrdered ? "page" : "run"];
      this.#switch.invalidate();
      if (!wasOrdered) adoptOwnerless(this.layout, this.session, this.#tracker);
    }
    if (!wasOrdered && !this.#isOrdered) return;
    const { whole } = this.layout.replayed;
    this.#switch.enter(whole, whole);
  }

  #present(): Snapshot {
    const { scope } = this.session.evaluator;
    const slots = Array.from(this.#tracker.bindings, ([name, binding]): [string, Slot] => {
      const variable = scope.variables.get(name);
      return [
        name,
        {
          binding,
          declaration: binding,
          declaredAt: variable?.declaredAt ?? 0,
          versions: [binding.live.version],
          run: undefined,
        },
      ];
    });
    return { history: this.session.live.history, variables: new Map(slots), clock: scope.clock };
  }

  #hear(event: RunEvent): void {
    if (event.type === "change" && event.cause.kind === "reevaluate") {
      this.layout.replaceModule(event.cause.module);
      this.#switch.invalidate();
      this.#statuses = undefined;
    }
    if (event.type !== "afterNode" || !event.files) return;
    this.#tracker.mayHaveDrifted ||= event.status === "computed";
    const { identity } = event.node;
    const known = this.#nodeFiles.get(identity);
    // Reads keep this map as it was, so it is copied.
    if (!event.isWhatIf && known !== event.files && (known?.size || event.files.size > 0))
      this.#nodeFiles = new Map(this.#nodeFiles).set(identity, event.files);
  }
}
