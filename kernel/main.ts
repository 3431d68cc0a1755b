// The kernel's process. The sockets start first, on a thread of their own, so that they answer while this
// thread loads the compiler and, later, while it runs the user's code. The build turns both threads' entries
// into CommonJS, so neither has a top-level await.
import { writeSync } from "node:fs";
import { getHeapStatistics } from "node:v8";
import { MessageChannel, Worker } from "node:worker_threads";
import { redirectNativeOutput } from "./host/native-output.js";
import type { ServerData } from "./protocol/bridge.js";

const connectionFile = process.argv[2];
if (connectionFile === undefined) {
  console.error("Jupyter starts this program with a connection file. Register it with `cellflow install`.");
  process.exit(2);
}

const log = redirectNativeOutput() ?? 2;
const answers = new MessageChannel();
const flags = new Int32Array(new SharedArrayBuffer(8));
const workerData: ServerData = {
  connectionFile,
  flags,
  answers: answers.port2,
  log,
  heapLimit: getHeapStatistics().heap_size_limit,
};
const server = new Worker(new URL("./server/worker.cjs", import.meta.url), {
  workerData,
  transferList: [answers.port2],
  // Otherwise Node would open this thread's standard streams before it starts the other.
  stdout: true,
  stderr: true,
});
for (const stream of [server.stdout, server.stderr])
  stream.on("data", (text: Buffer) => writeSync(log, text));

const { exit } = process;
server.on("error", (error: Error) => {
  writeSync(log, `The cellflow kernel stopped: ${error.message}\n`);
  exit(1);
});
server.on("exit", (code) => exit(code));
// Until the server's own watch for SIGINT has started.
process.on("SIGINT", () => server.postMessage({ type: "sigint" }));

// Requests that come before the runner has loaded would otherwise be lost.
const early: unknown[] = [];
const hold = (message: unknown) => early.push(message);
server.on("message", hold);
void import("./runner/runner.js").then(({ startRunner }) => {
  server.off("message", hold);
  startRunner({ server, flags, answers: answers.port1, nativeOutput: log !== 2 });
  for (const message of early) server.emit("message", message);
});
