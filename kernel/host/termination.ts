// The main thread's side of an interrupt by force. The server calls the hook through the inspector, on top
// of whatever JavaScript is running.
import { getHeapStatistics } from "node:v8";
import { collectGarbage } from "../../src/tracking/garbage.js";
import {
  Flag,
  HEAP_HOOK,
  Termination,
  TERMINATION_HOOK,
  type Activity,
  type TerminationHook,
} from "../protocol/bridge.js";

/** Named as in Python, which is what Jupyter's tools look for. */
export class KeyboardInterrupt extends Error {
  override name = "KeyboardInterrupt";

  constructor() {
    super("The cell was interrupted. Variables and finished nodes are kept.");
  }
}

const LOADING = /node:internal\/(modules|bootstrap)\/|[\\/]typescript[\\/]lib[\\/]typescript\.js/;
const ASYNC_HOOKS = /^(?!.*callbackTrampoline).*node:internal\/(async|promise)_hooks/;
/** Unlike the other hooks it leaves the stack of async ids alone, and a loop of awaits is mostly in it. */
const NEW_PROMISE_HOOK = /promiseInitHook/;
const QUEUES = /node:(internal\/)?(timers|process\/task_queues|fixed_queue|linkedlist|priority_queue)/;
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

function activityAt({ stack }: Error): Activity {
  const frames = String(stack)
    .split("\n    at ")
    .slice(1 + OWN_FRAMES)
    .filter((frame) => !frame.startsWith("async "));
  if (frames[0] === undefined) return "nothing";
  const isIn = (place: RegExp) => frames.some((frame) => place.test(frame));
  if (QUEUES.test(frames[0]) || (isIn(ASYNC_HOOKS) && !isIn(NEW_PROMISE_HOOK))) return "bookkeeping";
  return isIn(LOADING) ? "loading" : "code";
}

/** `onTerminate` is given an error whose stack shows where the code was stopped. */
export function installTerminationHook(
  flags: Int32Array,
  onTerminate: (where: KeyboardInterrupt) => void,
): void {
  const hook: TerminationHook = (stoppable) => {
    const where = traceHere();
    const activity = activityAt(where);
    if (!stoppable.includes(activity)) return activity;
    onTerminate(where);
    clearAsyncIds(where);
    // No code may run between here and the termination, so this waits until that is queued.
    Atomics.store(flags, Flag.termination, Termination.ready);
    Atomics.wait(flags, Flag.termination, Termination.ready);
    return activity;
  };
  Object.defineProperty(globalThis, Symbol.for(TERMINATION_HOOK), { value: hook });
  const liveBytes = () => (collectGarbage(), getHeapStatistics().used_heap_size);
  Object.defineProperty(globalThis, Symbol.for(HEAP_HOOK), { value: liveBytes });
}
