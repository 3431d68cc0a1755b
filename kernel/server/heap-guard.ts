// V8 ends the process when its heap is full. This sees that coming, while the cell can still be interrupted.
import { Session } from "node:inspector/promises";
import { HEAP_HOOK } from "../protocol/bridge.js";

/** V8 gives up early when collections free little, and an array that grows needs room for its copy. */
const FULL_SHARE = 0.75;
/** After a stop, variables may keep the heap that full. The next cell is stopped only if it adds this much. */
const STEP_SHARE = 0.03;

export class HeapGuard {
  #stoppedAt = 0;

  constructor(private readonly limit: number) {}

  /** Asks the main thread through the inspector, which reaches it in the middle of a loop. */
  async isNearlyFull(): Promise<boolean> {
    const session = new Session();
    session.connectToMainThread();
    try {
      const { usedSize } = (await session.post("Runtime.getHeapUsage")) as unknown as { usedSize: number };
      if (usedSize < this.limit * FULL_SHARE) this.#stoppedAt = 0;
      const most = Math.max(this.limit * FULL_SHARE, this.#stoppedAt + this.limit * STEP_SHARE);
      if (usedSize < most) return false;
      // Much of it may be garbage.
      const expression = `this[Symbol.for("${HEAP_HOOK}")]?.()`;
      const live = Number((await session.post("Runtime.evaluate", { expression })).result.value);
      if (!(live >= most)) return false;
      this.#stoppedAt = live;
      return true;
    } finally {
      session.disconnect();
    }
  }
}
