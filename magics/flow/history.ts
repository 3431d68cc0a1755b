import { estimateBytes } from "../../src/runtime/cache/size.js";
import { EMPTY_STATE, type FlowState } from "./state.js";

export const MOST_CHANGES = 1000;
const TRAIL_LENGTH = 100;

export interface Change {
  /** Counted from 1. */
  readonly number: number;
  /** The cell that made it. */
  readonly label: string;
  readonly description: string;
  readonly state: FlowState;
  /** Of what this state holds and the one before it did not. */
  readonly bytes: number;
}

/** The changes to the flow, with a position that `%undo` and `%redo` move. */
export class History {
  /** The first is the earliest state that can be returned to. */
  private changes: Change[] = [{ number: 0, label: "", description: "", state: EMPTY_STATE, bytes: 0 }];
  private position = 0;
  /** The states that the flow has left, latest last, each with the memory's clock then. Undoing leaves one too. */
  private left: { readonly state: FlowState; readonly at: number }[] = [];

  get done(): readonly Change[] {
    return this.changes.slice(1, this.position + 1);
  }

  get undone(): readonly Change[] {
    return this.changes.slice(this.position + 1);
  }

  get trail(): readonly { readonly state: FlowState; readonly at: number }[] {
    return this.left;
  }

  private get current(): Change {
    return this.changes[this.position] as Change;
  }

  record(state: FlowState, label: string, description: string, now: number): void {
    const { number, state: before } = this.current;
    const known = new Set(before.modules.map(({ evaluated }) => evaluated));
    const modules = state.modules.filter(({ evaluated }) => !known.has(evaluated));
    const settings = [
      ...state.held.filter((setting) => !before.held.includes(setting)),
      ...modules.flatMap((module) => module.settings),
    ];
    const bytes = modules.reduce(
      (sum, { evaluated }) => sum + evaluated.bytes,
      estimateBytes(settings) + state.modules.length * 8,
    );
    this.leave(now);
    this.changes.splice(++this.position, Infinity, { number: number + 1, label, description, state, bytes });
  }

  /** Replaces the present state with one that means the same. */
  amend(state: FlowState): void {
    this.changes[this.position] = { ...this.current, state };
  }

  /** The state that lies `steps` changes ahead, or behind if that is negative. */
  stateAt(steps: number): FlowState | undefined {
    return this.changes[this.position + steps]?.state;
  }

  move(steps: number, now: number): void {
    this.leave(now);
    this.position += steps;
  }

  /** Lets the oldest changes go, though never the last one. */
  keepWithin(budget: number): void {
    let bytes = this.changes.reduce((sum, change) => sum + change.bytes, 0);
    while (this.position > 1 && (bytes > budget || this.changes.length > MOST_CHANGES + 1)) {
      bytes -= this.changes.shift()?.bytes ?? 0;
      this.position--;
    }
    this.left = this.left.slice(-Math.min(TRAIL_LENGTH, this.changes.length));
  }

  private leave(at: number): void {
    this.left.push({ state: this.current.state, at });
  }
}
