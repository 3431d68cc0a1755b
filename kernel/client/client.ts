import type { ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { CellflowError } from "../../src/base/errors.js";
import type { KernelSpec } from "../kernelspec.js";
import { addressOf, type Connection } from "../protocol/connection.js";
import { Wire, type Content, type Message } from "../protocol/wire.js";
import { SendQueue, zmq } from "../protocol/zeromq.js";
import { launchKernel, type LaunchedKernel, type LaunchOptions } from "./launch.js";

export interface RequestOptions {
  readonly channel?: "shell" | "control";
  readonly metadata?: Content;
  readonly buffers?: readonly Uint8Array[];
  /** Sees each message published for the request, as it arrives. */
  readonly onMessage?: (message: Message) => void;
  /** Answers the kernel's requests for input. Without it a cell is told that there can be none. */
  readonly onInput?: (prompt: string, password: boolean) => string | Promise<string>;
}

export interface Response {
  readonly reply: Content;
  /** What was published for the request, up to and including `idle`. */
  readonly messages: readonly Message[];
}

interface Exchange {
  readonly options: RequestOptions;
  readonly messages: Message[];
  readonly resolve: (response: Response) => void;
  readonly reject: (error: Error) => void;
  /** Whether the reply is enough, without waiting for `idle`. */
  readonly replyOnly: boolean;
  reply?: Content;
  idle?: boolean;
}

const STARTUP_MS = 60_000;
const SHUTDOWN_MS = 5000;
const LAST_WORDS_MS = 500;
const KEPT_LOG_CHARACTERS = 4000;

/** Starts any Jupyter kernel and talks to it. */
export class KernelClient {
  readonly process: ChildProcess;
  readonly connection: Connection;
  /** Resolves with the exit code, or the signal, that the kernel ended with. */
  readonly exited: Promise<number | string>;
  /** The kernel_info_reply. */
  info: Content = {};
  /** The end of what the process itself wrote to stdout and stderr. */
  log = "";

  readonly #wire: Wire;
  readonly #queues;
  readonly #exchanges = new Map<string, Exchange>();
  readonly #listeners = new Set<(message: Message) => void>();
  #death: Error | undefined;

  /** Resolves once the kernel has answered kernel_info and what it publishes is being received. */
  static async start(spec: KernelSpec, options: LaunchOptions = {}): Promise<KernelClient> {
    const client = new KernelClient(spec, await launchKernel(spec, options));
    const deadline = setTimeout(() => client.process.kill("SIGKILL"), STARTUP_MS);
    await client.#handshake().finally(() => clearTimeout(deadline));
    return client;
  }

  private constructor(
    private readonly spec: KernelSpec,
    { process: child, connection }: LaunchedKernel,
  ) {
    this.process = child;
    this.connection = connection;
    this.#wire = new Wire(connection);
    const options = { linger: 0, reconnectInterval: 2, receiveHighWaterMark: 0 };
    // The kernel finds a client's stdin socket by the identity of its shell socket.
    const routingId = randomUUID();
    const dealer = () => new zmq.Dealer({ ...options, routingId });
    const sockets = {
      iopub: new zmq.Subscriber(options),
      stdin: dealer(),
      control: dealer(),
      shell: dealer(),
    };
    sockets.iopub.subscribe();
    this.#queues = {
      shell: new SendQueue(sockets.shell),
      control: new SendQueue(sockets.control),
      stdin: new SendQueue(sockets.stdin),
    };
    for (const channel of ["iopub", "stdin", "control", "shell"] as const) {
      sockets[channel].connect(addressOf(connection, channel));
      void this.#listen(channel, sockets[channel]);
    }
    for (const stream of [child.stdout, child.stderr]) {
      stream
        ?.setEncoding("utf8")
        .on("data", (text) => (this.log = (this.log + text).slice(-KEPT_LOG_CHARACTERS)));
    }
    const closed = new Promise((resolve) => child.once("close", resolve));
    this.exited = new Promise<number | string>((resolve) => {
      child.once("exit", (code, signal) => resolve(code ?? signal!));
      child.once("error", (error) => resolve(error.message));
    }).then(async (reason) => {
      // Its last messages and log lines may still be on their way.
      await Promise.all([sleep(20), Promise.race([closed, sleep(LAST_WORDS_MS, undefined, { ref: false })])]);
      for (const socket of Object.values(sockets)) socket.close();
      for (const stream of [child.stdout, child.stderr]) stream?.destroy();
      this.#death = new CellflowError(`The kernel ended (${reason}).\n${this.log}`.trim());
      for (const { reject } of this.#exchanges.values()) reject(this.#death);
      return reason;
    });
  }

  /** Resolves when the reply has come and the kernel has gone idle. Rejects if the kernel ends first. */
  request(type: string, content: Content = {}, options: RequestOptions = {}): Promise<Response> {
    return this.#exchange(type, content, options, options.channel === "control");
  }

  /** `options.content` overrides fields of the execute_request. */
  execute(code: string, options: RequestOptions & { readonly content?: Content } = {}): Promise<Response> {
    const defaults = { silent: false, store_history: true, user_expressions: {}, stop_on_error: false };
    const content = { code, ...defaults, allow_stdin: options.onInput !== undefined, ...options.content };
    return this.request("execute_request", content, options);
  }

  /** Sends a message that has no reply, such as a comm's. Resolves with what was published for it. */
  notify(type: string, content: Content, options: RequestOptions = {}): Promise<readonly Message[]> {
    return this.#exchange(type, content, options, false).then(
      ({ messages }) => messages,
      () => [],
    );
  }

  /** Sees everything that the kernel publishes, until the returned function is called. */
  subscribe(listener: (message: Message) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  async interrupt(): Promise<void> {
    if (this.spec.interrupt_mode === "message")
      await this.request("interrupt_request", {}, { channel: "control" });
    else this.process.kill("SIGINT");
  }

  /** Asks the kernel to end, and kills it if it does not. */
  async shutdown(): Promise<void> {
    const deadline = setTimeout(() => this.process.kill("SIGKILL"), SHUTDOWN_MS);
    // A kernel may well end without replying.
    this.request("shutdown_request", { restart: false }, { channel: "control" }).catch(() => {});
    await this.exited;
    clearTimeout(deadline);
  }

  /** Whatever is published before our subscription arrives is lost, so this asks until something is heard. */
  async #handshake(): Promise<void> {
    let heard = false;
    const unsubscribe = this.subscribe(() => (heard = true));
    for (;;) {
      this.info = (await this.#exchange("kernel_info_request", {}, {}, true)).reply;
      if (heard) return unsubscribe();
      await sleep(1);
    }
  }

  #exchange(type: string, content: Content, options: RequestOptions, replyOnly: boolean): Promise<Response> {
    if (this.#death) return Promise.reject(this.#death);
    const { id, frames } = this.#wire.encode(type, content, options);
    this.#queues[options.channel ?? "shell"].send(frames);
    return new Promise((resolve, reject) => {
      this.#exchanges.set(id, {
        options,
        messages: [],
        resolve,
        reject,
        replyOnly,
        reply: type.endsWith("_request") ? undefined : {},
      });
    });
  }

  async #listen(channel: string, socket: AsyncIterable<Buffer[]>): Promise<void> {
    for await (const frames of socket) {
      const message = this.#wire.decode(frames);
      if (channel === "iopub") for (const listener of this.#listeners) listener(message);
      const id = message.parent.msg_id ?? "";
      const exchange = this.#exchanges.get(id);
      if (!exchange) continue;
      if (channel === "stdin") void this.#answerInput(message, exchange.options);
      else if (channel !== "iopub") exchange.reply = message.content;
      else {
        exchange.messages.push(message);
        exchange.idle ||= message.content.execution_state === "idle";
        exchange.options.onMessage?.(message);
      }
      if (exchange.reply && (exchange.idle || exchange.replyOnly)) {
        this.#exchanges.delete(id);
        exchange.resolve({ reply: exchange.reply, messages: exchange.messages });
      }
    }
  }

  async #answerInput({ header, content }: Message, { onInput }: RequestOptions): Promise<void> {
    const value = (await onInput?.(String(content.prompt), content.password === true)) ?? "";
    this.#queues.stdin.send(this.#wire.encode("input_reply", { value }, { parent: header }).frames);
  }
}
