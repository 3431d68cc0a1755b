import { Session } from "node:inspector/promises";
import { Flag, TERMINATION_HOOKS, type TerminationHooks } from "../bridge.js";

/**
 * Stops the JavaScript that the main thread is running, if any, and says whether it did. The inspector reaches
 * that thread even in the middle of a loop, and leaves its variables as they are.
 */
export async function terminateIfBusy(flags: Int32Array, evenIfDelicate: boolean): Promise<boolean> {
  const session = new Session();
  const call = (hook: keyof TerminationHooks) =>
    session.post("Runtime.evaluate", { expression: `this[Symbol.for("${TERMINATION_HOOKS}")]?.${hook}()` });
  session.connectToMainThread();
  try {
    const activity: unknown = (await call("activity")).result.value;
    if (activity !== "busy" && !(activity === "delicate" && evenIfDelicate)) return false;

    // `prepare` blocks until the termination is queued behind it, so that no code runs between the two.
    Atomics.store(flags, Flag.terminationSent, 0);
    const steps = [call("prepare"), session.post("Runtime.terminateExecution")];
    Atomics.store(flags, Flag.terminationSent, 1);
    Atomics.notify(flags, Flag.terminationSent);
    await Promise.allSettled(steps);
    return true;
  } finally {
    session.disconnect();
  }
}
