import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";
import type { ServerData, StreamName } from "../protocol/bridge.js";
import { addressOf, CHANNELS, type Connection } from "../protocol/connection.js";
import { Wire, type Content, type Envelope, type Header, type Message } from "../protocol/wire.js";
import { SendQueue, zmq } from "../protocol/zeromq.js";

type RequestChannel = "shell" | "control" | "stdin";

/** Printed text waits this long for more, so that a chatty loop makes few messages. */
const BATCH_MS = 50;

/** Writes to Jupyter's log. A worker's `console` would go through the main thread, which may be busy. */
export function log(text: string): void {
  try {
    writeSync((workerData as ServerData).log, `[cellflow] ${text}\n`);
  } catch {
    // Nobody is reading the log any more.
  }
}

/** The kernel's five sockets. */
export class Sockets {
  readonly #wire: Wire;
  readonly #sockets;
  readonly #queues;
  #batch: { parent: Header; name: StreamName; text: string; timer: NodeJS.Timeout } | undefined;

  constructor(private readonly connection: Connection) {
    const { curve_secretkey: curveSecretKey } = connection;
    const curve = curveSecretKey ? { curveServer: true, curveSecretKey } : {};
    // With no high-water mark ZeroMQ never drops a message for a slow client.
    const options = { linger: 500, sendHighWaterMark: 0, ipv6: connection.ip.includes(":"), ...curve };
    const router = () => new zmq.Router({ ...options, handover: true });
    const iopub = new zmq.XPublisher({ ...options, verbosity: "allSubs" });
    this.#wire = new Wire(connection);
    this.#sockets = { shell: router(), control: router(), stdin: router(), hb: router(), iopub };
    this.#queues = {
      shell: new SendQueue(this.#sockets.shell),
      control: new SendQueue(this.#sockets.control),
      stdin: new SendQueue(this.#sockets.stdin),
      iopub: new SendQueue(iopub),
    };
  }

  async open(handlers: Record<RequestChannel, (message: Message) => void>): Promise<void> {
    for (const channel of CHANNELS) {
      const address = addressOf(this.connection, channel);
      try {
        // The other `bind` would queue behind the files that the main thread is reading.
        this.#sockets[channel].bindSync(address);
      } catch (cause) {
        await this.close();
        throw new Error(`Cannot listen on ${address}: ${(cause as Error).message}`, { cause });
      }
    }
    void this.#welcomeSubscribers();
    void this.#echoHeartbeats();
    for (const channel of ["shell", "control", "stdin"] as const)
      void this.#serve(channel, handlers[channel]);
  }

  /** Sends to the client that `request` came from. */
  send(channel: RequestChannel, request: Message, type: string, content: Content): void {
    this.#flushBatch();
    const envelope = { route: request.route, parent: request.header };
    this.#queues[channel].send(this.#wire.encode(type, content, envelope).frames);
  }

  reply(channel: "shell" | "control", request: Message, content: Content): void {
    this.send(channel, request, request.header.msg_type.replace(/_request$/, "_reply"), content);
  }

  publish(parent: Header | undefined, type: string, content: Content | string, extras?: Envelope): void {
    this.#flushBatch();
    this.#queues.iopub.send(this.#wire.encode(type, content, { ...extras, route: [type], parent }).frames);
  }

  status(parent: Header | undefined, state: "starting" | "busy" | "idle"): void {
    this.publish(parent, "status", { execution_state: state });
  }

  print(parent: Header, name: StreamName, text: string): void {
    if (this.#batch?.parent === parent && this.#batch.name === name) {
      this.#batch.text += text;
    } else {
      this.#flushBatch();
      this.#batch = { parent, name, text, timer: setTimeout(() => this.#flushBatch(), BATCH_MS) };
    }
  }

  async close(): Promise<void> {
    this.#flushBatch();
    await Promise.all(Object.values(this.#queues).map((queue) => queue.flushed()));
    for (const socket of Object.values(this.#sockets)) socket.close();
  }

  #flushBatch(): void {
    if (!this.#batch) return;
    const { parent, name, text, timer } = this.#batch;
    this.#batch = undefined;
    clearTimeout(timer);
    this.publish(parent, "stream", { name, text });
  }

  async #serve(channel: RequestChannel, handle: (message: Message) => void): Promise<void> {
    for await (const frames of this.#sockets[channel]) {
      try {
        handle(this.#wire.decode(frames));
      } catch (error) {
        log(`Dropped a message on ${channel}: ${(error as Error).message}.`);
      }
    }
  }

  async #echoHeartbeats(): Promise<void> {
    const echoes = new SendQueue(this.#sockets.hb);
    for await (const frames of this.#sockets.hb) echoes.send(frames);
  }

  /** A client misses whatever is published before its subscription arrives. This tells it that it has. */
  async #welcomeSubscribers(): Promise<void> {
    for await (const [event] of this.#sockets.iopub) {
      if (event?.[0] !== 1) continue;
      const topic = event.subarray(1);
      const content = { subscription: topic.toString() };
      this.#queues.iopub.send(this.#wire.encode("iopub_welcome", content, { route: [topic] }).frames);
    }
  }
}
