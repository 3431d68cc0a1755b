// The main thread's side of an interrupt by force. The server calls these hooks through the inspector, on top
// of whatever JavaScript is running.
import process from "node:process";
import { Flag, TERMINATION_HOOKS, type Activity, type TerminationHooks } from "../bridge.js";

/** Named as in Python, which is what Jupyter's tools look for. */
export class KeyboardInterrupt extends Error {
  override name = "KeyboardInterrupt";

  constructor() {
    super("The cell was interrupted. Variables and finished nodes are kept.");
  }
}

/** A module that is stopped while it loads stays broken, and so may the compiler. */
const DELICATE_FRAME = /node:internal\/(modules|bootstrap)\/|[\\/]typescript[\\/]lib[\\/]typescript\.js/;
/** The hook itself, the function that traces, and the inspector's expression. */
const OWN_FRAMES = 3;

function traceHere(): KeyboardInterrupt {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 100;
  const interrupt = new KeyboardInterrupt();
  Error.stackTraceLimit = limit;
  return interrupt;
}

/**
 * Termination skips the code that pops Node's stack of async ids, and Node aborts when it finds that stack
 * wrong. Its routine for an uncaught error, which has the same problem, is the one way left to empty it.
 */
function clearAsyncIds(error: Error): void {
  (process as { _fatalException?(error: Error): boolean })._fatalException?.(error);
}

/** `onTerminate` is given an error whose stack shows where the code was stopped. */
export function installTerminationHooks(
  flags: Int32Array,
  onTerminate: (where: KeyboardInterrupt) => void,
): void {
  const hooks: TerminationHooks = {
    activity(): Activity {
      const frames = String(traceHere().stack)
        .split("\n    at ")
        .slice(1 + OWN_FRAMES);
      if (frames.length === 0) return "idle";
      return frames.some((frame) => DELICATE_FRAME.test(frame)) ? "delicate" : "busy";
    },
    prepare() {
      const where = traceHere();
      onTerminate(where);
      clearAsyncIds(where);
      Atomics.wait(flags, Flag.terminationSent, 0, 1000);
    },
  };
  Object.defineProperty(globalThis, Symbol.for(TERMINATION_HOOKS), { value: hooks });
}
