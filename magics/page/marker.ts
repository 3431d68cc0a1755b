// The states of the cells. Loaded on first use, since it needs the compiler.
import { relative } from "node:path";
import { getOrInsert } from "../../src/base/collections.js";
import { changedFile, fileStamp, type FileReads } from "../../src/tracking/file-reads.js";
import type { Flow } from "../flow/flow.js";
import type { FlowState } from "../flow/state.js";
import type { Evaluator } from "../scope/evaluator.js";
import type { Watches } from "../session/watches.js";
import { Comparer } from "./compare.js";
import type { Doubts } from "./doubts.js";
import { draftOf, type Draft, type MagicTable } from "./footprint.js";
import type { Layout } from "./layout.js";
import { FRESH, markCells, ownStatus, type MarkedCell } from "./marks.js";
import type { CellStatus } from "./messages.js";
import { Outline } from "./outline.js";
import type { CellRun, Snapshot } from "./snapshot.js";
import { reach, type Use } from "./use.js";
import type { VariableTracker } from "./variables.js";
import type { FileFacts } from "./written-files.js";

const outline = (source: string) => new Outline(source);

export interface MarkerParts {
  readonly layout: Layout;
  readonly tracker: VariableTracker;
  readonly table: MagicTable;
  readonly watches: Watches;
  readonly evaluator: Evaluator;
  readonly wasWritten: FileFacts["wasWritten"];
  flowOf(state: FlowState): Flow;
}

export class Marker {
  readonly comparer = new Comparer(outline);
  #drafts = new Map<string, Draft>();
  /** Each file that the last marking looked at, as it was then. */
  #stamps: FileReads = new Map();

  readonly #files: FileFacts = {
    stampOf: (path) => getOrInsert(this.#stamps, path, () => fileStamp(path)),
    wasWritten: (path, stamp) => this.parts.wasWritten(path, stamp),
    nameOf: (path) => relative(this.parts.evaluator.directory, path),
  };

  constructor(private readonly parts: MarkerParts) {}

  get haveFilesChanged(): boolean {
    return changedFile(this.#stamps) !== undefined;
  }

  /** By page order. */
  async markPage(): Promise<Map<string, CellStatus>> {
    const { layout, tracker, table } = this.parts;
    // The page may change while its cells are being read.
    for (let missing; (missing = this.#codesToRead().filter((code) => !this.#drafts.has(code))).length > 0;)
      for (const code of missing) this.#drafts.set(code, await draftOf(code, table, outline));
    this.#drafts = new Map(this.#codesToRead().map((code) => [code, this.#drafts.get(code)!]));
    this.#stamps = new Map();

    const { replays, whole } = layout.replayed;
    const cells = this.#cells().map((cell): MarkedCell => {
      const now = needsDraft(cell) ? this.#drafts.get(cell.code) : undefined;
      return {
        ...cell,
        replay: replays.get(cell.id)!,
        drafts: now && { now, old: cell.run && this.#drafts.get(cell.run.code) },
      };
    });
    return markCells(cells, {
      whole,
      tracker,
      files: this.#files,
      differenceOf: (use, snapshot) => this.comparer.difference(use.reached, snapshot, whole),
      watchProblemOf: (id, doubts) => this.#watchProblemOf(id, doubts, whole),
    });
  }

  /** By run order: a cell is stale if running it again now would give something else. */
  markRuns(present: Snapshot, isOnPage: boolean): Map<string, CellStatus> {
    this.#stamps = new Map();
    const { runs } = this.parts.layout;
    const cells = isOnPage
      ? this.#cells()
      : [...runs].map(([id, run]) => ({ id, code: run.code, run, showsOtherOutput: false }));
    const staleness = ({ steps }: CellRun): CellStatus => {
      const own = new Set(
        steps.map((step) => (step.type === "bind" ? step.binding.name : step.type === "mutate" && step.name)),
      );
      for (const step of steps) {
        if (step.type !== "use") continue;
        const { reached } = step.use;
        const versions = new Map([...reached.versions].filter(([name]) => !own.has(name)));
        const why =
          this.comparer.difference({ ...reached, versions }, present, present) ??
          this.#changedFileOf(step.use);
        if (why !== undefined)
          return {
            state: "stale",
            why: why.replace("added above", "added").replace("is no longer above", "is gone"),
          };
      }
      return FRESH;
    };
    return new Map(cells.map((cell) => [cell.id, ownStatus(cell) ?? staleness(cell.run!)]));
  }

  #cells(): Omit<MarkedCell, "replay">[] {
    const { cells, runs } = this.parts.layout;
    return Array.from(cells.values(), ({ id, code, count }) => {
      const run = runs.get(id);
      return { id, code, run, showsOtherOutput: count !== undefined && count !== run?.count };
    });
  }

  /** What a cell may change matters only to cells that have run. Above it, those are the watches. */
  #codesToRead(): string[] {
    const cells = this.#cells();
    const end = this.parts.watches.isEmpty ? cells.findLastIndex(({ run }) => run) + 1 : cells.length;
    return cells
      .slice(0, end)
      .filter(needsDraft)
      .flatMap(({ code, run }) => (run ? [code, run.code] : code));
  }

  #changedFileOf({ files }: Use): string | undefined {
    for (const [path, stamp] of files)
      if (this.#files.stampOf(path) !== stamp) return `the file ${this.#files.nameOf(path)} changed`;
    return undefined;
  }

  #watchProblemOf(cellId: string, doubts: Doubts, whole: Snapshot): string | undefined {
    const { watches, evaluator } = this.parts;
    for (const { nodes, problem } of watches.of(cellId)) {
      if (problem !== undefined) return problem;
      if (doubts.isEmpty) continue;
      const versions = new Map(Array.from(whole.variables, ([name, { binding }]) => [name, binding]));
      const why = doubts.about(
        reach({ nodes }, this.parts.flowOf(whole.history.state), versions, evaluator).keys,
      );
      if (why !== undefined) return why.replace("a cell above", "a cell");
    }
    return undefined;
  }
}

const needsDraft = (cell: Omit<MarkedCell, "replay">) =>
  ["unrun", "edited", "failed"].includes(ownStatus(cell)?.state ?? "");
