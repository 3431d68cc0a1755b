// The Node process beside a Python worker. Its arguments are three file descriptors: tasks, answers, and a lifeline.
import { writeSync } from "node:fs";
import { Socket, type ConnectOpts, type SocketConstructorOpts } from "node:net";
import { Worker } from "node:worker_threads";
import { encodeMessage, messageReader } from "../frames.js";
import type { Task } from "../task.js";
import { runTask } from "./run-task.js";

const [tasks, answers, lifeline] = process.argv.slice(2).map(Number) as [number, number, number];

// The lifeline closes when the worker ends, however it does. A thread watches it, since a node may never yield.
const WATCH = `
  new (require("node:net").Socket)({ fd: ${lifeline}, writable: false })
    .on("close", () => process.kill(process.pid, "SIGKILL"))
    .resume();`;
new Worker(WATCH, { eval: true });

/** Writes synchronously, so that a busy node's prints are sent at once. */
function send(header: object, blobs?: readonly Uint8Array[]): void {
  for (const part of encodeMessage(header, blobs))
    for (let done = 0; done < part.length;)
      done += writeSync(answers, part, done, Math.min(part.length - done, 2 ** 30));
}

let bundle: Uint8Array = new Uint8Array();
const take = messageReader<Task>((task, [sent, ...blobs]) => {
  if (sent?.length) bundle = sent;
  void runTask(task, bundle, blobs, (print) => send(print)).then(({ report, blob }) => send(report, [blob]));
});
// Bypass the stream API, which costs more than a small task does.
const buffer = Buffer.allocUnsafe(1 << 16);
const callback = (length: number) => (take(buffer.subarray(0, length)), true);
const options: SocketConstructorOpts & ConnectOpts = {
  fd: tasks,
  writable: false,
  onread: { buffer, callback },
};
new Socket(options);
