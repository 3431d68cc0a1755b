import { Builder } from "../src/driver/builder.js";
import * as io from "../src/io/index.js";
import * as modifiers from "../src/modifiers/index.js";
import { polars } from "../src/polars/load.js";
import { chart } from "../src/render/chart/index.js";
import type { CommandContext } from "./commands/magic.js";
import { runCell } from "./run-cell.js";
import { flowNames } from "./session/flow-names.js";
import type { CellRequest, CellResult, Host } from "./session/host.js";
import { liveDriver } from "./session/live-driver.js";
import { Output } from "./session/output.js";
import { evaluateExpression } from "./session/plain-cell.js";
import { RunQueue } from "./session/queue.js";
import { retire } from "./session/retire.js";
import { createRun } from "./session/run.js";
import { Session } from "./session/session.js";
import type { FlowView } from "./session/view.js";
import { Watches } from "./session/watches.js";

/** Runs the cells of one live notebook, for any host. */
export class Notebook {
  /** The flow as it is between runs. */
  readonly view: FlowView;
  readonly #session: Session;
  readonly #queue = new RunQueue();
  readonly #watches = new Watches();

  constructor(private readonly host: Host) {
    const { evaluator } = host;
    this.#session = new Session(evaluator, new Output((bundle, options) => host.display(bundle, options)));
    this.view = createRun(this.#session, host, { code: "", label: "" }).view;
    const flow = liveDriver(() => this.#queue.running?.view ?? this.view);
    const atHand = { ...modifiers, ...io, Builder, chart, flow };
    for (const [name, value] of Object.entries(atHand)) evaluator.provide(name, () => value);
    evaluator.provide("pl", polars);
    evaluator.scope.flow = flowNames(this.#session);
  }

  async run(request: CellRequest): Promise<CellResult | undefined> {
    try {
      return await this.#enqueue(request, (context) => this.#runCell(context));
    } finally {
      if (!this.#watches.isEmpty && !request.signal?.aborted)
        await this.#enqueue({ ...request, cellId: undefined }, ({ view }) => this.#watches.update(view));
    }
  }

  /** Evaluates an expression outside any cell. */
  evaluate(source: string, signal?: AbortSignal): Promise<CellResult> {
    return this.#enqueue({ code: source, label: "expression", signal }, (run) =>
      evaluateExpression(run, source),
    );
  }

  #enqueue<Result>(
    request: CellRequest,
    work: (context: CommandContext) => Promise<Result>,
  ): Promise<Result> {
    const context: CommandContext = {
      ...createRun(this.#session, this.host, request),
      watches: this.#watches,
      insertCell: this.host.insertCell,
      runCode: (code) => runCell(code, context),
    };
    return this.#queue.add(context, () => work(context));
  }

  async #runCell(context: CommandContext): Promise<CellResult | undefined> {
    const { code, label, cellId, deletedCells = [] } = context.cell;
    const deleted = deletedCells.filter((id) => id !== cellId);
    this.#watches.forgetCells([cellId, ...deleted]);
    const { loader } = this.host.evaluator;
    await loader.refresh();
    if (deleted.length > 0) context.editor.vacated = await retire(context, deleted, "deleted");
    try {
      return await runCell(code, context);
    } finally {
      // Errors quote the cell as it was written, not the piece of it that was compiled last.
      loader.sources.set(label, code);
    }
  }
}
