import { CellflowError } from "../../src/base/errors.js";
import { counted } from "../../src/render/text.js";
import { estimateBytes } from "../../src/runtime/cache/size.js";
import type { Change } from "./change.js";
import { EMPTY_STATE, type FlowState } from "./state.js";

export const MOST_CHANGES = 1000;
const TRAIL_LENGTH = 100;

export interface HistoryEntry {
  /** Counted from 1. */
  readonly number: number;
  /** The cell that made it. */
  readonly label: string;
  /** Absent at the start. */
  readonly change?: Change;
  readonly state: FlowState;
}

const sizes = new WeakMap<HistoryEntry, number>();

/** Of what the entry's state holds and the one before it did not. */
function bytesOf(entry: HistoryEntry, before = EMPTY_STATE): number {
  let bytes = sizes.get(entry);
  if (bytes !== undefined) return bytes;
  const { state } = entry;
  const known = new Set(before.modules.map(({ evaluated }) => evaluated));
  const modules = state.modules.filter(({ evaluated }) => !known.has(evaluated));
  const settings = [
    ...state.held.filter((setting) => !before.held.includes(setting)),
    ...modules.flatMap((module) => module.settings),
  ];
  bytes = modules.reduce(
    (sum, { evaluated }) => sum + evaluated.bytes,
    estimateBytes(settings) + state.modules.length * 8,
  );
  sizes.set(entry, bytes);
  return bytes;
}

/** The changes to the flow, with a position that `%undo` and `%redo` move. It is immutable. */
export class History {
  constructor(
    /** The first is the earliest state that can be returned to. */
    private readonly entries: readonly HistoryEntry[] = [{ number: 0, label: "", state: EMPTY_STATE }],
    private readonly position = 0,
    /** The states that the flow has left, latest last, each with the memory's clock then. Undoing leaves one too. */
    readonly trail: readonly { readonly state: FlowState; readonly at: number }[] = [],
  ) {}

  get state(): FlowState {
    return this.current.state;
  }

  get done(): readonly HistoryEntry[] {
    return this.entries.slice(1, this.position + 1);
  }

  get undone(): readonly HistoryEntry[] {
    return this.entries.slice(this.position + 1);
  }

  private get current(): HistoryEntry {
    return this.entries[this.position] as HistoryEntry;
  }

  record(entry: Omit<HistoryEntry, "number">, now: number): History {
    const next = this.position + 1;
    const entries = this.entries.toSpliced(next, Infinity, { ...entry, number: this.current.number + 1 });
    return new History(entries, next, this.leaving(now));
  }

  /** Replaces the present state with one that means the same. */
  amend(state: FlowState): History {
    return new History(
      this.entries.with(this.position, { ...this.current, state }),
      this.position,
      this.trail,
    );
  }

  /** Throws if there are fewer than `count` changes that way. */
  move(direction: "undo" | "redo", count: number, now: number): History {
    const available = direction === "undo" ? this.position : this.entries.length - 1 - this.position;
    if (available === 0) throw new CellflowError(`There is nothing to ${direction}.`);
    if (available < count)
      throw new CellflowError(`Only ${counted(available, "change")} can be ${direction}ne.`);
    return new History(
      this.entries,
      this.position + (direction === "undo" ? -count : count),
      this.leaving(now),
    );
  }

  /** Without its oldest changes, though never without the last one. */
  within(budget: number): History {
    const { entries, position } = this;
    const each = entries.map((entry, index) => bytesOf(entry, entries[index - 1]?.state));
    let bytes = each.reduce((sum, size) => sum + size, 0);
    let first = 0;
    while (position - first > 1 && (bytes > budget || entries.length - first > MOST_CHANGES + 1))
      bytes -= each[first++]!;
    return new History(entries.slice(first), position - first, this.trail.slice(first - entries.length));
  }

  private leaving(at: number): History["trail"] {
    return [...this.trail.slice(1 - TRAIL_LENGTH), { state: this.state, at }];
  }
}
