import { SHARE_ENV } from "node:worker_threads";
import { Piscina } from "piscina";
import { CellflowError, messageOf } from "../../base/errors.js";
import { counted } from "../../render/text.js";
import type { StartEngine } from "../engine.js";
import { bundleFor, outcomeOf, prepareTask, runOnDriver, showLive, watchTask } from "../shipping.js";
import { MOST_ATTEMPTS, type Bundle } from "../task.js";
import type { Finished } from "../worker/run-task.js";
import type { ThreadTask } from "../worker/thread.js";

const shared = new WeakMap<Bundle, Uint8Array>();

function inSharedMemory(bundle: Bundle): Uint8Array {
  let bytes = shared.get(bundle);
  if (!bytes) {
    shared.set(bundle, (bytes = new Uint8Array(new SharedArrayBuffer(bundle.bytes.length))));
    bytes.set(bundle.bytes);
  }
  return bytes;
}

export const startThreads: StartEngine = async ({ workers }) => {
  const pool = new Piscina<ThreadTask, Finished>({
    filename: new URL("../worker/thread.js", import.meta.url).href,
    minThreads: workers,
    maxThreads: workers,
    env: SHARE_ENV,
    execArgv: [],
    // Otherwise an idle thread blocks, which stops any timers and sockets that a module has opened.
    atomics: "disabled",
    recordTiming: false,
  });
  // A thread that fails between tasks is replaced, and one that fails in a task rejects it.
  pool.on("message", showLive).on("error", () => {});
  let isRunning = true;

  const run = async (work: ThreadTask, signal: AbortSignal | undefined): Promise<Finished> => {
    for (let attempt = 1; ; attempt++) {
      try {
        return await pool.run(work, { signal: signal && AbortSignal.any([signal]) });
      } catch (error) {
        signal?.throwIfAborted();
        if (!isRunning) throw new CellflowError("The adapter was closed while it ran.");
        if (attempt === MOST_ATTEMPTS)
          throw new CellflowError(
            `Its thread ended each of the ${attempt} times that it ran: ${messageOf(error)}`,
          );
      }
    }
  };

  return {
    description: counted(workers, "thread"),
    get isRunning() {
      return isRunning;
    },
    async runNode(node, args, context) {
      const bundle = await bundleFor(node, context);
      if (!bundle) return runOnDriver(node, args, context);
      const { task, blobs } = await prepareTask(node, args, bundle);
      const work = { task, bundle: inSharedMemory(bundle), blobs: blobs as Uint8Array[] };
      const { report, blob } = await watchTask(task, context, () => run(work, context.signal));
      return outcomeOf(report.gives, blob);
    },
    close() {
      isRunning = false;
      return pool.destroy();
    },
  };
};
