// The thread that speaks Jupyter's protocol. It runs no user code, so it always answers.
import { setTimeout as sleep } from "node:timers/promises";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { DebugAdapter } from "../debug/adapter.js";
import type { ServerData } from "../protocol/bridge.js";
import { readConnection } from "../protocol/connection.js";
import { kernelInfo } from "../protocol/info.js";
import type { Content, Message } from "../protocol/wire.js";
import { watchParent } from "./parent.js";
import { RunnerLink } from "./runner-link.js";
import { refusal, Shell } from "./shell.js";
import { Sockets } from "./sockets.js";

/** How long a runner that is stuck in native code may delay the kernel's end. */
const SHUTDOWN_MS = 4000;
/** The thread that catches SIGINT starts once the rush of start-up is over. */
const SIGINT_WORKER_DELAY_MS = 500;

const shared = workerData as ServerData;
const sockets = new Sockets(readConnection(shared.connectionFile));
const runner = new RunnerLink(parentPort!, shared, sockets);
const debug: DebugAdapter = new DebugAdapter(
  (event) => sockets.publish(undefined, "debug_event", event),
  () => shell.cells,
);
const shell = new Shell(sockets, runner, debug);
runner.beforeInterrupt = () => debug.inspector?.beforeInterrupt();

/** The main thread exits when this one does, provided that it is free to. */
async function shutDown(): Promise<void> {
  const isFree = await Promise.race([runner.interrupt().then(() => true), sleep(SHUTDOWN_MS, false)]);
  await sockets.close();
  if (!isFree) process.kill(process.pid, "SIGKILL");
  process.exit(0);
}

function answerControl({ header, content }: Message): Content {
  switch (header.msg_type) {
    case "kernel_info_request":
      return kernelInfo();
    case "interrupt_request":
      void runner.interrupt();
      return { status: "ok" };
    case "shutdown_request":
      void shutDown();
      return { status: "ok", restart: content.restart === true };
    default:
      return refusal(`Unknown request: ${header.msg_type}.`);
  }
}

function answerAtOnce(channel: "shell" | "control", request: Message): void {
  sockets.status(request.header, "busy");
  sockets.reply(channel, request, answerControl(request));
  sockets.status(request.header, "idle");
}

let debugging = Promise.resolve();

/** In order, and beside the other requests of the control channel, which a slow evaluation must not hold up. */
function answerDebug(request: Message): void {
  debugging = debugging.then(async () => {
    sockets.status(request.header, "busy");
    sockets.reply("control", request, await debug.answer(request.content));
    sockets.status(request.header, "idle");
  });
}

async function serve(): Promise<void> {
  await sockets.open({
    // Older clients ask for a shutdown on the shell channel.
    shell: (request) =>
      request.header.msg_type === "shutdown_request" ? answerAtOnce("shell", request) : shell.accept(request),
    control: (request) =>
      request.header.msg_type === "debug_request" ? answerDebug(request) : answerAtOnce("control", request),
    stdin: ({ header, content }) => {
      if (header.msg_type === "input_reply") runner.answerPrompt({ value: String(content.value ?? "") });
    },
  });
  sockets.status(undefined, "starting");
  watchParent(() => void shutDown());
  setTimeout(() => {
    new Worker(new URL("./sigint-worker.js", import.meta.url)).on("message", () => void runner.interrupt());
  }, SIGINT_WORKER_DELAY_MS);
}

// A failure reaches the main thread as this one's error.
void serve();
