// The main thread: runs the jobs that the server hands it.
import { setTimeout } from "node:timers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { createDisplay, Evaluator, Notebook, Postponed, tslabModule, type Host } from "../../magics/index.js";
import { defaultLoader } from "../../src/compiler/loader.js";
import { describeError } from "../../src/compiler/traceback.js";
import { shareOnePolars } from "../../src/polars/share.js";
import { shorten } from "../../src/render/text.js";
import { toBundle } from "../../src/render/value.js";
import { Comms } from "../comms/comms.js";
import { PageTarget } from "../comms/page-target.js";
import { CellTracker } from "../host/cell-tracker.js";
import { followNativeOutput } from "../host/native-output.js";
import { captureStreams, keepProcessAlive } from "../host/process-guard.js";
import { installTerminationHook, KeyboardInterrupt } from "../host/termination.js";
import {
  HELP_REQUEST,
  type CommEnvelope,
  type ExecuteJob,
  type Interrupt,
  type Job,
  type Outcome,
  type ServerLink,
  type ToRunner,
  type ToServer,
} from "../protocol/bridge.js";
import type { Content } from "../protocol/wire.js";
import { TypedAssistant } from "../types/assistant.js";
import { NotebookChecker } from "../types/checker.js";
import type { Assistant } from "../types/value-assistant.js";
import { CellOutput } from "./cell-output.js";
import { installDebugHook } from "./debug-hook.js";
import { createPrompt, type PromptingCell } from "./prompt.js";
import { answerQuery } from "./queries.js";
import { bundleJson } from "./valid-bundle.js";

interface RunningCell extends PromptingCell {
  readonly output: CellOutput;
  readonly payload: Content[];
}

/** Background work that had to make way for a request waits this long, in case more follow. */
const RETRY_MS = 500;

/** Characters in a message, and in a line of a traceback. */
const LONGEST_ERROR = 20_000;
const MOST_ERROR_LINES = 500;

function failure(error: unknown): Content & { traceback: string[] } {
  const { name, message, traceback } = describeError(error);
  const cut = (text: unknown) => shorten(String(text), LONGEST_ERROR);
  const lines =
    traceback.length > MOST_ERROR_LINES
      ? traceback.toSpliced(MOST_ERROR_LINES - 50, traceback.length - MOST_ERROR_LINES, "…")
      : traceback;
  return { status: "error", ename: cut(name), evalue: cut(message), traceback: lines.map(cut) };
}

const outOfMemory = (heapLimit: number) => ({
  name: "MemoryError",
  message: `The cell was stopped, since JavaScript's values nearly fill the kernel's ${Math.round(heapLimit / 2 ** 20)} MB. Variables are kept: free the large ones, or restart. Keep large data in frames, which do not count.`,
});

class Runner {
  readonly #cells = new CellTracker<CellOutput>();
  readonly #notebook: Notebook;
  readonly #checker: NotebookChecker;
  readonly #assistant: Assistant;
  readonly #comms = new Comms((message) =>
    this.#post({ ...message, id: this.#answered ?? this.#latestCellId }),
  );
  readonly #page: PageTarget;
  /** Prints what child processes and native code have written, so that it keeps its place among the outputs. */
  readonly #drain: () => void;
  #running: RunningCell | undefined;
  #latestCellId = 0;
  /** The request that comm messages answer for now, if it is not the latest cell. */
  #answered: number | undefined;
  #interrupts = new AbortController();
  #terminatedAt: KeyboardInterrupt | undefined;

  constructor(
    private readonly link: ServerLink,
    evaluator: Evaluator,
  ) {
    const cells = this.#cells;
    const host: Host = {
      evaluator,
      display: (bundle, options) => (this.#drain(), cells.current?.display(bundle, options)),
      insertCell: (text) => this.#running?.payload.push({ source: "set_next_input", text, replace: false }),
    };
    const display = createDisplay({ display: host.display, clear: (wait) => cells.current?.clear(wait) });
    const prompt = createPrompt(link, () => this.#running);
    evaluator.provide("display", () => display);
    evaluator.provide("prompt", () => prompt);
    evaluator.provideModule("tslab", () => tslabModule(display));
    this.#notebook = new Notebook(host);
    const { view } = this.#notebook;
    host.types = this.#checker = new NotebookChecker(view, () => cells.current);
    this.#assistant = new TypedAssistant(view, this.#checker);

    evaluator.provide("comm", () => this.#comms.api);
    this.#page = new PageTarget(this.#notebook, {
      answering: (id, send) => this.#answering(id, () => send(this.#displayFor(id))),
      wantTurn: () => this.#post({ type: "wantsTurn" }),
    });
    this.#comms.api.registerTarget("cellflow.page", (comm, { data }) =>
      this.#page.accept(comm, data, () => this.#answered ?? 0),
    );

    installDebugHook(evaluator);
    cells.followTimers();
    this.#drain = followNativeOutput(link.nativeOutput, (name, text) => cells.latest?.print(name, text));
    captureStreams((name, text) => (this.#drain(), cells.current?.print(name, text)));
    keepProcessAlive((heading, error) => this.#reportUncaught(heading, error));
    installTerminationHook(link.flags, (where) => (this.#terminatedAt ??= where));
  }

  async handle(message: ToRunner): Promise<void> {
    const outcome = await (message.type === "interrupt"
      ? this.#interrupt(message)
      : message.type === "comm"
        ? this.#deliver(message)
        : this.#run(message));
    if (outcome) this.#post({ type: "done", id: message.id, outcome });
  }

  readonly #post = (message: ToServer) => this.link.server.postMessage(message);

  #answering<Result>(id: number, work: () => Result): Result {
    const outer = this.#answered;
    this.#answered = id;
    try {
      return work();
    } finally {
      this.#answered = outer;
    }
  }

  #displayFor(id: number): Host["display"] {
    const output = new CellOutput(id, this.#post);
    return (bundle, options) => output.display(bundle, options);
  }

  async #deliver(message: CommEnvelope & { id: number }): Promise<Outcome> {
    await this.#answering(message.id, () => this.#comms.receive(message)).catch((error: unknown) =>
      this.#reportUncaught("In a comm's listener:", error),
    );
    return { reply: {} };
  }

  /** Gives nothing for a job that was interrupted: the interrupt answers for it. */
  async #run(job: Job & { id: number }): Promise<Outcome | undefined> {
    this.#terminatedAt = undefined;
    if (job.type !== "execute" && job.type !== "background")
      return { reply: await answerQuery(job, this.#assistant).catch(failure) };

    const { signal } = (this.#interrupts = new AbortController());
    if (job.type === "background") {
      const reply = await this.#page
        .workInBackground(job.id, signal, this.#displayFor(job.id))
        .then(() => ({}), failure);
      return signal.aborted ? undefined : { reply };
    }
    const output = new CellOutput(job.id, job.silent ? () => {} : this.#post, job);
    const cell = { id: job.id, allowStdin: job.allowStdin, output, payload: [] };
    const previous = this.#cells.latest;
    this.#running = cell;
    this.#latestCellId = job.id;
    this.#cells.latest = output;
    const outcome = await this.#execute(job, cell, signal).catch((error) => ({ reply: failure(error) }));
    this.#drain();
    await output.settled();
    if (!signal.aborted) await this.#reportPage(job.id);
    // Node reports the cell's unhandled rejections at the end of this turn, and they belong before the reply.
    await nextTurn();
    if (signal.aborted) return undefined;
    this.#checker.cellEnded(outcome.reply.status !== "ok");
    this.#running = undefined;
    if (job.silent) this.#cells.latest = previous;
    return outcome;
  }

  async #execute(job: ExecuteJob, cell: RunningCell, signal: AbortSignal): Promise<Outcome> {
    const { count, cellId, deletedCells } = job;
    const subject = HELP_REQUEST.exec(job.code.trim())?.[1];
    if (subject !== undefined) {
      const data = await this.#assistant.inspect(subject, subject.length);
      cell.payload.push({
        source: "page",
        start: 0,
        data: data ?? { "text/plain": `Nothing is called ${subject}.` },
      });
    }
    const code = subject === undefined ? job.code : "";
    const result = await this.#notebook.run({
      code,
      label: job.label,
      breakpoints: job.breakpoints,
      count,
      cellId,
      deletedCells,
      signal,
    });
    const bundle = result?.value === undefined || job.silent ? undefined : await toBundle(result.value);
    signal.throwIfAborted();
    this.#drain();
    if (bundle) cell.output.result(bundle, count);

    const answers: [string, Content][] = [];
    for (const [name, source] of Object.entries(job.expressions)) {
      answers.push([name, await this.#evaluate(source, signal).catch(failure)]);
    }
    const reply = { status: "ok", payload: cell.payload, user_expressions: Object.fromEntries(answers) };
    const text = bundle?.["text/plain"];
    return { reply, resultText: typeof text === "string" ? text : undefined };
  }

  async #evaluate(source: string, signal: AbortSignal): Promise<Content> {
    const result = await this.#notebook.evaluate(source, signal);
    const data: unknown = JSON.parse(bundleJson(await toBundle(result?.value)));
    return { status: "ok", data, metadata: {} };
  }

  #reportPage(id: number, options?: { reviewsWatches: boolean }): Promise<void> {
    return this.#page
      .report(id, options)
      .catch((error: unknown) => this.#reportUncaught("The cells could not be marked:", error));
  }

  async #interrupt({ postpones, heapLimit }: Interrupt): Promise<Outcome> {
    const interrupt = postpones ? new Postponed() : (this.#terminatedAt ?? new KeyboardInterrupt());
    if (heapLimit !== undefined) Object.assign(interrupt, outOfMemory(heapLimit));
    const id = this.#running?.id ?? 0;
    this.#answered = undefined;
    this.#cells.leaveTimer();
    this.#interrupts.abort(interrupt);
    this.#running?.output.interrupt();
    this.#running = undefined;
    await nextTurn();
    if (postpones) setTimeout(() => this.#post({ type: "wantsTurn" }), RETRY_MS).unref();
    else this.#checker.cellEnded(true);
    // The user wants things to stop, so no watch starts.
    await this.#reportPage(id, { reviewsWatches: false });
    return { reply: failure(interrupt) };
  }

  #reportUncaught(heading: string, error: unknown): void {
    if (!(error instanceof KeyboardInterrupt)) {
      this.#cells.current?.print("stderr", `${heading} ${failure(error).traceback.join("\n")}\n`);
    }
    this.#cells.leaveTimer();
  }
}

export function startRunner(link: ServerLink): void {
  const evaluator = new Evaluator({ directory: process.cwd(), loader: defaultLoader });
  const runner = new Runner(link, evaluator);
  link.server.on("message", (message: ToRunner) => void runner.handle(message));
  // If this fails, so does the first cell, which can say why.
  Promise.resolve(evaluator.warmUp()).then(shareOnePolars, () => {});
}
