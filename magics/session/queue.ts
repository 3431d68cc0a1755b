import type { Run } from "./run.js";

/** Runs take turns, since they share the flow and the variables. */
export class RunQueue {
  #running: Run | undefined;
  #last: Promise<void> = Promise.resolve();

  /** For user code, which reaches the flow through a global. */
  get running(): Run | undefined {
    return this.#running;
  }

  add<Result>(run: Run, work: () => Promise<Result>): Promise<Result> {
    const turn = this.#last;
    const { signal } = run;
    let next = () => {};
    this.#last = new Promise((resolve) => (next = resolve));
    const end = () => {
      signal?.removeEventListener("abort", end);
      if (this.#running === run) this.#running = undefined;
      next();
    };
    return turn
      .then(() => {
        signal?.throwIfAborted();
        // Interrupted work may never settle.
        signal?.addEventListener("abort", end);
        this.#running = run;
        return work();
      })
      .finally(end);
  }
}
