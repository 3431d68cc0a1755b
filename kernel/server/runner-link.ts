import { setTimeout as sleep } from "node:timers/promises";
import type { MessagePort } from "node:worker_threads";
import {
  Flag,
  type Job,
  type Outcome,
  type PromptAnswer,
  type ServerData,
  type ToRunner,
  type ToServer,
} from "../protocol/bridge.js";
import type { Header, Message } from "../protocol/wire.js";
import type { Sockets } from "./sockets.js";

/** How long the runner has to heed an interrupt before its JavaScript is stopped by force. */
const GRACE_MS = 25;

/** The server's end of the bridge: hands jobs to the runner, relays their output, and interrupts them. */
export class RunnerLink {
  /** The request behind each cell, which may print long after it has ended. */
  readonly #parents = new Map<number, Header>();
  #running: { id: number; request: Message; finish(outcome: Outcome): void } | undefined;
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
  }

  async run(job: Job, request: Message): Promise<Outcome> {
    // An interrupt that is still under way must not hit the next job.
    while (this.#interrupting) await this.#interrupting;
    const id = ++this.#lastId;
    if (job.type === "execute") this.#parents.set(id, request.header);
    this.#post({ ...job, id });
    return new Promise((finish) => (this.#running = { id, request, finish }));
  }

  answerPrompt(answer: PromptAnswer): void {
    if (!this.#prompting) return;
    this.#prompting = false;
    this.shared.answers.postMessage(answer);
    Atomics.store(this.shared.flags, Flag.promptAnswered, 1);
    Atomics.notify(this.shared.flags, Flag.promptAnswered);
  }

  /** Resolves once the runner's event loop turns again. */
  interrupt(): Promise<void> {
    return (this.#interrupting ??= this.#interrupt().finally(() => (this.#interrupting = undefined)));
  }

  async #interrupt(): Promise<void> {
    let heeded = this.#askToStop();
    for (let attempt = 0; ; attempt++) {
      this.answerPrompt({ interrupted: true });
      const outcome = await Promise.race([heeded, sleep(GRACE_MS)]);
      if (outcome) return this.#finish(outcome);
      const { terminateIfBusy } = await import("./terminate.js");
      // What was terminated may have been the handler of our own request, so it is made again.
      if (await terminateIfBusy(this.shared.flags, attempt * GRACE_MS)) heeded = this.#askToStop();
    }
  }

  #askToStop(): Promise<Outcome> {
    const id = ++this.#lastId;
    this.#post({ type: "interrupt", id });
    return new Promise((heed) => (this.#stopRequest = { id, heed }));
  }

  #finish(outcome: Outcome): void {
    this.#running?.finish(outcome);
    this.#running = undefined;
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
      case "done":
        if (this.#running?.id === message.id) this.#finish(message.outcome);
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
