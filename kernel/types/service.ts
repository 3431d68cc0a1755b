import { existsSync } from "node:fs";
import { clearTimeout, setTimeout } from "node:timers";
import { Worker } from "node:worker_threads";
import * as modifiers from "../../src/modifiers/index.js";
import type { Questions, Reply, Request, ServiceData, SourceText } from "./protocol.js";

/** After this long without a question, the thread's memory is given back. */
const RELEASE_AFTER_MS = 10 * 60_000;
/** Some types take for ever to check. */
const GIVE_UP_AFTER_MS = 60_000;
const LIMITS = { maxYoungGenerationSizeMb: 24, maxOldGenerationSizeMb: 1024, stackSizeMb: 8 };

interface Waiter {
  resolve(answer: unknown): void;
  reject(error: Error): void;
}

/** The TypeScript language service, on a thread of its own that starts at the first question. */
export class TypeService {
  /** Whether it has loaded the libraries' types, which makes its first answer slow. */
  isWarm = false;
  #worker: Worker | undefined;
  #waiters: Waiter[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly directory: string) {}

  async ask<Question extends keyof Questions>(
    question: Question,
    subject: Parameters<Questions[Question]>[0],
    sources: readonly SourceText[],
  ): Promise<ReturnType<Questions[Question]>> {
    (this.#worker ??= this.#start()).postMessage({ question, subject, sources } satisfies Request);
    const answer = new Promise((resolve, reject) => this.#waiters.push({ resolve, reject }));
    if (this.#waiters.length === 1) this.#watch();
    return answer as Promise<ReturnType<Questions[Question]>>;
  }

  stop(reason = "it was stopped"): void {
    clearTimeout(this.#timer);
    void this.#worker?.terminate();
    this.#worker = undefined;
    this.isWarm = false;
    for (const { reject } of this.#waiters.splice(0)) reject(new Error(reason));
  }

  #start(): Worker {
    if (!existsSync(new URL("../../src/index.d.ts", import.meta.url))) {
      throw new Error("this build of cellflow has no type declarations. Build it with `npm run build`");
    }
    const workerData: ServiceData = { directory: this.directory, modifierNames: Object.keys(modifiers) };
    const worker = new Worker(new URL("./worker/main.js", import.meta.url), {
      workerData,
      resourceLimits: LIMITS,
    });
    worker.on("message", (reply: Reply) => worker === this.#worker && this.#receive(reply));
    worker.on("error", (error: Error) => worker === this.#worker && this.stop(error.message));
    worker.unref();
    return worker;
  }

  #receive(reply: Reply): void {
    const waiter = this.#waiters.shift();
    this.isWarm = true;
    this.#watch();
    if ("failure" in reply) waiter?.reject(new Error(reply.failure));
    else waiter?.resolve(reply.answer);
  }

  #watch(): void {
    clearTimeout(this.#timer);
    const delay = this.#waiters.length > 0 ? GIVE_UP_AFTER_MS : RELEASE_AFTER_MS;
    // After a cell that kept this thread busy, the timer is due before the answer that waits has been read.
    this.#timer = setTimeout(() => {
      this.#timer = setTimeout(() => this.stop("it took too long"), 100).unref();
    }, delay).unref();
  }
}
