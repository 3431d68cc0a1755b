// What each thread of the pool runs.
import { parentPort } from "node:worker_threads";
import type { Task } from "../task.js";
import { runTask, type Finished } from "./run-task.js";

export interface ThreadTask {
  readonly task: Task;
  /** In shared memory, so it is not copied for each task. */
  readonly bundle: Uint8Array;
  readonly blobs: readonly Uint8Array[];
}

export default ({ task, bundle, blobs }: ThreadTask): Promise<Finished> =>
  runTask(task, bundle, blobs, (print) => parentPort?.postMessage(print));
