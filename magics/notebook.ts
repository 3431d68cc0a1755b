import { Builder } from "../src/driver/builder.js";
import * as io from "../src/io/index.js";
import * as modifiers from "../src/modifiers/index.js";
import { polars } from "../src/polars/load.js";
import { chart } from "../src/render/chart/index.js";
import type { CommandContext } from "./commands/magic.js";
import { Page } from "./page/page.js";
import { runCell } from "./run-cell.js";
import { forgetNodesAt } from "./session/breakpoints.js";
import { flowNames } from "./session/flow-names.js";
import type { CellRequest, CellResult, Host } from "./session/host.js";
import { liveDriver } from "./session/live-driver.js";
import { Output } from "./session/output.js";
import { evaluateExpression } from "./session/plain-cell.js";
import { RunQueue } from "./session/queue.js";
import { retire } from "./session/retire.js";
import { createRun, type Run } from "./session/run.js";
import { Session } from "./session/session.js";
import type { FlowView } from "./session/view.js";
import { Watches } from "./session/watches.js";
import { footprintOf, splitCell } from "./table.js";

/** Runs the cells of one live notebook, for any host. */
export class Notebook {
  /** The flow as it is between runs. */
  readonly view: FlowView;
  readonly page: Page;
  readonly #session: Session;
  readonly #queue = new RunQueue();
  readonly #watches = new Watches();

  constructor(private readonly host: Host) {
    const { evaluator } = host;
    this.#session = new Session(evaluator, new Output((bundle, options) => host.display(bundle, options)));
    this.view = createRun(this.#session, host, { code: "", label: "" }).view;
    this.page = new Page(this.#session, this.#watches, {
      split: (code) => splitCell(code, "cell"),
      footprintOf,
    });
    const flow = liveDriver(() => this.#queue.running?.view ?? this.view);
    const atHand = { ...modifiers, ...io, Builder, chart, flow };
    for (const [name, value] of Object.entries(atHand)) evaluator.provide(name, () => value);
    evaluator.provide("pl", polars);
    evaluator.scope.flow = flowNames(this.#session);
  }

  get isRunning(): boolean {
    return this.#queue.running !== undefined;
  }

  /** Without a page the watches are updated too. On one, the host does that when it has time. */
  async run(request: CellRequest): Promise<CellResult | undefined> {
    try {
      return await this.#enqueue(request, (context) =>
        this.page.runCell(context, () => this.#runCell(context)),
      );
    } finally {
      if (!this.#watches.isEmpty && !this.page.isOrdered && !request.signal?.aborted)
        await this.updateWatches(request);
    }
  }

  /** Evaluates an expression outside any cell. */
  evaluate(source: string, signal?: AbortSignal): Promise<CellResult> {
    return this.runUntyped({ label: "expression", signal }, (run) => evaluateExpression(run, source));
  }

  /** Takes a turn, with the whole flow, for work that belongs to no cell. */
  runUntyped<Result>(
    { label, signal, display }: Omit<CellRequest, "code">,
    work: (run: Run) => Promise<Result>,
  ): Promise<Result> {
    return this.#enqueue({ code: "", label, signal, display }, (run) =>
      this.page.holding(signal, () => work(run)),
    );
  }

  /** Whether `updateWatches` has anything to do. The watches that it would redraw are marked until then. */
  reviewWatches(): boolean {
    return !this.isRunning && this.#watches.review(this.view);
  }

  updateWatches(request: Omit<CellRequest, "code">): Promise<void> {
    return this.runUntyped(request, async ({ view }) => {
      await view.evaluator.loader.refresh();
      await this.#watches.update(view);
    });
  }

  /** Sends every live output again. */
  resendLiveOutputs(display: Host["display"]): void {
    this.#watches.resend(display);
    this.page.updateLines(display, { all: true });
  }

  #enqueue<Result>(
    request: CellRequest,
    work: (context: CommandContext) => Promise<Result>,
  ): Promise<Result> {
    const context: CommandContext = {
      ...createRun(this.#session, this.host, request),
      watches: this.#watches,
      page: this.page,
      insertCell: this.host.insertCell,
      runCode: (code) => runCell(code, context),
    };
    return this.#queue.add(context, () => work(context));
  }

  async #runCell(context: CommandContext): Promise<CellResult | undefined> {
    const { code, label, cellId, deletedCells = [] } = context.cell;
    const deleted = deletedCells.filter((id) => id !== cellId);
    this.#watches.forgetCells([cellId, ...(context.editor.place ? [] : deleted)]);
    const { loader } = this.host.evaluator;
    await loader.refresh();
    forgetNodesAt(context.cell.breakpoints ?? [], context.view);
    if (deleted.length > 0) context.editor.vacated = await retire(context, deleted, "deleted");
    try {
      return await runCell(code, context);
    } finally {
      // Errors quote the cell as it was written, not the piece of it that was compiled last.
      loader.sources.set(label, code);
    }
  }
}
