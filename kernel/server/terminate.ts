import { Session } from "node:inspector/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { Flag, Termination, TERMINATION_HOOK, type Activity } from "../protocol/bridge.js";

/** How long each activity is left to end by itself. An endless chain of promises can look like `nothing`. */
const PATIENCE_MS: Record<Activity, number> = { code: 0, nothing: 100, loading: 3000, bookkeeping: Infinity };

/**
 * Stops the JavaScript that the main thread is running, if that is safe, and says whether it did. The inspector
 * reaches that thread even in the middle of a loop, and leaves its variables as they are.
 */
export async function terminateIfBusy(flags: Int32Array, waitedMs: number): Promise<boolean> {
  const stoppable = Object.entries(PATIENCE_MS).flatMap(([name, patience]) =>
    patience <= waitedMs ? [name] : [],
  );
  const expression = `this[Symbol.for("${TERMINATION_HOOK}")]?.(${JSON.stringify(stoppable)})`;
  const session = new Session();
  session.connectToMainThread();
  try {
    Atomics.store(flags, Flag.termination, Termination.asked);
    let asking = session.post("Runtime.evaluate", { expression });
    while (Atomics.load(flags, Flag.termination) !== Termination.ready) {
      const declined = await Promise.race([asking, sleep(1)]);
      if (!declined) continue;
      if (declined.result.value !== "bookkeeping") return false;
      asking = session.post("Runtime.evaluate", { expression });
    }
    const terminating = session.post("Runtime.terminateExecution");
    Atomics.store(flags, Flag.termination, Termination.sent);
    Atomics.notify(flags, Flag.termination);
    await Promise.allSettled([asking, terminating]);
    return true;
  } finally {
    session.disconnect();
  }
}
