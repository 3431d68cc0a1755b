// Node runs signal handlers on the main thread, where a busy cell keeps them waiting. But a script run with
// `breakOnSigint` is broken off on any thread, so this one sleeps in such a script and reports each break.
import { runInThisContext } from "node:vm";
import { parentPort } from "node:worker_threads";

function callUntilSigint(action: () => void): void {
  Object.assign(globalThis, { action });
  try {
    runInThisContext("action()", { breakOnSigint: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
    parentPort!.postMessage("SIGINT");
  }
}

const sleepForEver = () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);

// The outer script keeps the signal caught between two inner ones, when it would otherwise end the process.
for (;;) {
  callUntilSigint(() => {
    for (;;) callUntilSigint(sleepForEver);
  });
}
