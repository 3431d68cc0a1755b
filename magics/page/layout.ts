// The cells in order, each with its last run, and what each of them sees.
import { messageOf } from "../../src/base/errors.js";
import type { FlowState, LiveModule } from "../flow/state.js";
import type { PageCell } from "./messages.js";
import { isEffect, replay, TOP, type CellRun, type Replay, type Snapshot } from "./snapshot.js";

/** Runs that are off the page and have no effect are kept up to this number, in case their cells come back. */
const MOST_SPARE_RUNS = 100;
const NO_RUN: CellRun = { code: "", label: "", steps: [], liveLines: [] };

export interface Replayed {
  /** By cell id. */
  readonly replays: ReadonlyMap<string, Replay>;
  readonly whole: Snapshot;
}

export class Layout {
  /** In page order. */
  cells = new Map<string, PageCell>();
  /** In the order in which they ran. A cell without an id has one made up. */
  readonly runs = new Map<string, CellRun>();
  /** The cells that have left the page. Any other run that is not on it came from a console. */
  readonly #departed = new Set<string>();
  #replays = new WeakMap<CellRun, Replay>();
  #replayed: Replayed | undefined;

  /** `build` throws if a state gives no flow. */
  constructor(private readonly build: (state: FlowState) => unknown) {}

  get replayed(): Replayed {
    return (this.#replayed ??= this.#replayBuildable());
  }

  hasDeparted(id: string | undefined): boolean {
    return id !== undefined && this.#departed.has(id);
  }

  setCells(cells: readonly PageCell[]): void {
    const before = this.cells;
    this.cells = new Map(cells.map((cell) => [cell.id, { count: before.get(cell.id)?.count, ...cell }]));
    for (const id of this.cells.keys()) this.#departed.delete(id);
    this.depart([...before.keys()]);
  }

  depart(ids: readonly string[]): void {
    for (const id of ids) if (!this.cells.has(id)) this.#departed.add(id);
    this.#replayed = undefined;
  }

  editCell(cell: PageCell): void {
    const before = this.cells.get(cell.id);
    if (!before) return;
    this.cells.set(cell.id, { ...before, ...cell });
    if (isBlank(before) !== isBlank(cell)) this.#replayed = undefined;
  }

  setRun(id: string, run: CellRun): void {
    const before = this.runs.get(id);
    this.runs.delete(id);
    this.runs.set(id, run);
    const cell = this.cells.get(id);
    this.forgetCount(id);
    this.#replayed = undefined;
    if (before || cell) return;
    const isSpare = ([other, { steps }]: [string, CellRun]) =>
      !this.cells.has(other) && (this.#departed.has(other) || !steps.some(isEffect));
    for (const [other] of [...this.runs].filter(isSpare).slice(0, -MOST_SPARE_RUNS)) this.runs.delete(other);
  }

  /** The cell has just run, so it shows the outputs of its last run. */
  forgetCount(id: string): void {
    const cell = this.cells.get(id);
    if (cell?.count !== undefined) this.cells.set(id, { id, code: cell.code });
  }

  /** A module's top level has run again. */
  replaceModule(module: LiveModule): void {
    for (const run of this.runs.values())
      for (const step of run.steps) {
        if (
          step.type !== "edit" ||
          step.edit.kind !== "register" ||
          step.edit.module.origin !== module.origin
        )
          continue;
        step.edit = { kind: "register", module: { ...step.edit.module, evaluated: module.evaluated } };
        this.#replays.delete(run);
        this.#replayed = undefined;
      }
  }

  /** After a move or a deletion the modules may not build. As in a run from the top, the cell that breaks them is left out. */
  #replayBuildable(): Replayed {
    const problemOf = ({ history }: Snapshot) => {
      try {
        return void this.build(history.state);
      } catch (error) {
        return messageOf(error);
      }
    };
    const replayed = this.#replayAll();
    return problemOf(replayed.whole) === undefined ? replayed : this.#replayAll(problemOf);
  }

  #replayAll(problemOf?: (snapshot: Snapshot) => string | undefined): Replayed {
    const replays = new Map<string, Replay>();
    const fromConsoles = [...this.runs.keys()].filter((id) => !this.cells.has(id) && !this.#departed.has(id));
    let whole = TOP;
    for (const id of [...this.cells.keys(), ...fromConsoles]) {
      const run = (isBlank(this.cells.get(id)) ? undefined : this.runs.get(id)) ?? NO_RUN;
      let replayed = this.#replays.get(run);
      if (replayed?.before !== whole) this.#replays.set(run, (replayed = replay(run, whole)));
      const problem = replayed.after.history === whole.history ? undefined : problemOf?.(replayed.after);
      if (problem !== undefined) replayed = replay(run, whole, problem);
      replays.set(id, replayed);
      whole = replayed.after;
    }
    return { replays, whole };
  }
}

const isBlank = (cell: PageCell | undefined) => cell?.code.trim() === "";
