import { setTimeout as sleep } from "node:timers/promises";
import type { MessagePort } from "node:worker_threads";
import {
  Flag,
  type CommEnvelope,
  type CommMessageType,
  type Interrupt,
  type Job,
  type Outcome,
  type PromptAnswer,
  type ServerData,
  type ToRunner,
  type ToServer,
} from "../protocol/bridge.js";
import type { Header, Message } from "../protocol/wire.js";
import type { HeapGuard } from "./heap-guard.js";
import type { Sockets } from "./sockets.js";

/** How long the runner has to heed an interrupt before its JavaScript is stopped by force. */
const GRACE_MS = 25;

/** How long background work may keep a reply or a request waiting. */
const BACKGROUND_MS = 200;

const HEAP_CHECK_MS = 100;

/** The server's end of the bridge: hands jobs to the runner, relays their output, and interrupts them. */
export class RunnerLink {
  /** The request behind each cell, which may print long after it has ended. */
  readonly #parents = new Map<number, Header>();
  /** The target of each open comm. */
  readonly comms = new Map<string, string>();
  /** Is called when the runner has background work. */
  onWantsTurn = () => {};
  /** Is called once the runner has been asked to stop, to let a paused thread go on. */
  beforeInterrupt: () => unknown = () => {};
  #running: { id: number; request: Message; finish(outcome: Outcome): void } | undefined;
  /** While background work runs: resolves when it has ended or had its time. */
  #background: Promise<unknown> | undefined;
  #wantsTurn = false;
  /** The comm messages that are being handled. */
  readonly #deliveries = new Map<number, () => void>();
  #lastId = 0;
  #prompting = false;
  #interrupting: Promise<void> | undefined;
  #stopRequest: { id: number; heed(outcome: Outcome): void } | undefined;

  constructor(
    private readonly port: MessagePort,
    private readonly shared: ServerData,
    private readonly sockets: Sockets,
  ) {
    port.on("message", (message: ToServer) => this.#receive(message));
    void this.#guardHeap();
  }

  async run(job: Job, request: Message): Promise<Outcome> {
    if (this.#background) await this.#background;
    if (this.#background) await this.interrupt({ postpones: true });
    // An interrupt that is still under way must not hit the next job.
    while (this.#interrupting) await this.#interrupting;
    return this.#start(job, request);
  }

  /** Starts the runner's background work, if it has any and is free. Resolves when a reply should wait no longer. */
  offerTurn(request: Message): Promise<unknown> | undefined {
    if (!this.#wantsTurn || this.#running || this.#interrupting) return undefined;
    this.#wantsTurn = false;
    return (this.#background = Promise.race([
      this.#start({ type: "background" }, request),
      sleep(BACKGROUND_MS),
    ]));
  }

  /** Resolves when the runner has handled it, which it does whenever the running cell awaits. */
  deliver({ header, content, metadata, buffers }: Message): Promise<void> {
    const { comm_id: commId, target_name, data = {} } = content;
    if (typeof commId !== "string") return Promise.resolve();
    const id = ++this.#lastId;
    const msgType = header.msg_type as CommMessageType;
    const comm: CommEnvelope = {
      type: "comm",
      msgType,
      commId,
      target: String(target_name),
      data: JSON.stringify(data),
      metadata,
      buffers,
    };
    this.#noteComm(comm);
    this.#parents.set(id, header);
    this.#post({ ...comm, id });
    return new Promise<void>((resolve) => this.#deliveries.set(id, resolve)).finally(() => {
      this.#deliveries.delete(id);
      this.#parents.delete(id);
    });
  }

  answerPrompt(answer: PromptAnswer): void {
    if (!this.#prompting) return;
    this.#prompting = false;
    this.shared.answers.postMessage(answer);
    Atomics.store(this.shared.flags, Flag.promptAnswered, 1);
    Atomics.notify(this.shared.flags, Flag.promptAnswered);
  }

  /** Resolves once the runner's event loop turns again. */
  interrupt(reason: Omit<Interrupt, "type"> = { postpones: false }): Promise<void> {
    return (this.#interrupting ??= this.#interrupt(reason).finally(() => {
      this.#interrupting = undefined;
      if (this.#wantsTurn) this.onWantsTurn();
    }));
  }

  #start(job: Job, request: Message): Promise<Outcome> {
    const id = ++this.#lastId;
    if (job.type === "execute" || job.type === "background") this.#parents.set(id, request.header);
    this.#post({ ...job, id });
    return new Promise((finish) => (this.#running = { id, request, finish }));
  }

  async #guardHeap(): Promise<void> {
    const { heapLimit } = this.shared;
    let guard: HeapGuard | undefined;
    for (;;) {
      await sleep(HEAP_CHECK_MS, undefined, { ref: false });
      const running = this.#running;
      // The whole process is cheap to measure, and is never smaller than its heap.
      if (!running || this.#interrupting || process.memoryUsage.rss() < heapLimit * 0.7) continue;
      guard ??= new (await import("./heap-guard.js")).HeapGuard(heapLimit);
      if ((await guard.isNearlyFull()) && this.#running === running)
        await this.interrupt({ postpones: false, heapLimit });
    }
  }

  #noteComm({ msgType, commId, target = "" }: CommEnvelope): void {
    if (msgType === "comm_open") this.comms.set(commId, target);
    if (msgType === "comm_close") this.comms.delete(commId);
  }

  #publishComm(comm: CommEnvelope & { id: number }): void {
    const { id, msgType, commId, target, data, metadata, buffers } = comm;
    this.#noteComm(comm);
    const head = JSON.stringify({ comm_id: commId, target_name: target });
    this.sockets.publish(this.#parents.get(id), msgType, `${head.slice(0, -1)},"data":${data}}`, {
      metadata,
      buffers,
    });
  }

  async #interrupt(reason: Omit<Interrupt, "type">): Promise<void> {
    // These may be what is terminated.
    const deliveries = [...this.#deliveries.values()];
    let heeded = this.#askToStop(reason);
    for (let attempt = 0; ; attempt++) {
      await this.beforeInterrupt();
      this.answerPrompt({ interrupted: true });
      const outcome = await Promise.race([heeded, sleep(GRACE_MS)]);
      if (outcome) {
        for (const end of deliveries) end();
        return this.#finish(outcome);
      }
      const { terminateIfBusy } = await import("./terminate.js");
      // What was terminated may have been the handler of our own request, so it is made again.
      if (await terminateIfBusy(this.shared.flags, attempt * GRACE_MS)) heeded = this.#askToStop(reason);
    }
  }

  #askToStop(reason: Omit<Interrupt, "type">): Promise<Outcome> {
    const id = ++this.#lastId;
    this.#post({ type: "interrupt", id, ...reason });
    return new Promise((heed) => (this.#stopRequest = { id, heed }));
  }

  #finish(outcome: Outcome): void {
    this.#running?.finish(outcome);
    this.#running = this.#background = undefined;
  }

  #post(message: ToRunner): void {
    this.port.postMessage(message);
  }

  #receive(message: ToServer): void {
    switch (message.type) {
      case "stream":
        return this.sockets.print(this.#parents.get(message.id)!, message.name, message.text);
      case "publish":
        return this.sockets.publish(this.#parents.get(message.id), message.msgType, message.json);
      case "prompt":
        return this.#prompt(message);
      case "comm":
        return this.#publishComm(message);
      case "wantsTurn":
        this.#wantsTurn = true;
        return this.onWantsTurn();
      case "done":
        this.#deliveries.get(message.id)?.();
        if (this.#running?.id === message.id) {
          this.#finish(message.outcome);
          if (this.#wantsTurn) this.onWantsTurn();
        }
        if (this.#stopRequest?.id === message.id) this.#stopRequest.heed(message.outcome);
        return;
      case "sigint":
        return void this.interrupt();
    }
  }

  #prompt({ id, prompt, password }: Extract<ToServer, { type: "prompt" }>): void {
    this.#prompting = true;
    if (this.#running?.id !== id || this.#interrupting) return this.answerPrompt({ interrupted: true });
    this.sockets.send("stdin", this.#running.request, "input_request", { prompt, password });
  }
}
