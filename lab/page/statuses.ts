// The state of each cell: what the kernel last said, unless a change is waiting for a kernel that is computing.
import { Signal } from "@lumino/signaling";
import type { CellStatus } from "../../magics/page/messages.js";

const PATIENCE_MS = 1000;
const UNKNOWN: CellStatus = { state: "unrun", why: "the kernel has not answered yet" };
const UNCHECKED: CellStatus = { state: "stale", why: "the kernel is busy, and has not seen the last change" };

/** The kernel is drawing the cell's watch, and unmarks it by itself. */
export const isBeingUpdated = ({ why }: CellStatus) => why === "it is being updated";

export class Statuses {
  readonly changed = new Signal<this, readonly string[]>(this);
  readonly #told = new Map<string, CellStatus>();
  /** For each message that is overdue, the cells that its change may reach. */
  readonly #doubts = new Set<ReadonlySet<string>>();

  of(id: string): CellStatus {
    const told = this.asTold(id);
    return told.state === "fresh" && [...this.#doubts].some((ids) => ids.has(id)) ? UNCHECKED : told;
  }

  asTold(id: string): CellStatus {
    return this.#told.get(id) ?? UNKNOWN;
  }

  take(cells: Readonly<Record<string, CellStatus>>): void {
    for (const [id, status] of Object.entries(cells)) this.#told.set(id, status);
    this.changed.emit(Object.keys(cells));
  }

  doubtUntil(answered: Promise<unknown>, ids: readonly string[]): void {
    let doubt: Set<string> | undefined;
    const timer = setTimeout(() => {
      this.#doubts.add((doubt = new Set(ids)));
      this.changed.emit(ids);
    }, PATIENCE_MS);
    void answered.then(() => {
      clearTimeout(timer);
      if (doubt && this.#doubts.delete(doubt)) this.changed.emit(ids);
    });
  }

  clear(): void {
    this.#told.clear();
    this.#doubts.clear();
  }
}
