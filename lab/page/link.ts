// Keeps a kernel told of a notebook's page, and holds what the kernel says of it.
import type { ICellModel } from "@jupyterlab/cells";
import type { INotebookModel, NotebookPanel } from "@jupyterlab/notebook";
import { KernelMessage as Jupyter, type Kernel } from "@jupyterlab/services";
import { Signal } from "@lumino/signaling";
import type { CellStatus, FrontEndMessage, KernelMessage } from "../../magics/page/messages.js";
import { CellSync, codeCellsOf } from "./cell-sync.js";
import { Channel } from "./channel.js";
import { Executions } from "./executions.js";
import { updateLiveOutput } from "./live-outputs.js";
import { LostOutputs } from "./lost-outputs.js";
import { isBeingUpdated, Statuses } from "./statuses.js";

/** Typing is sent after a pause of this length, so that marking does not compete with it. */
const TYPING_DELAY_MS = 250;

export class PageLink {
  /** `isUnasked`: the message answers no request, as when a file has changed. */
  readonly received = new Signal<this, KernelMessage & { isUnasked: boolean }>(this);
  /** A new comm has opened, which knows nothing of what the last one was told. */
  readonly opened = new Signal<this, void>(this);
  readonly restarted = new Signal<this, void>(this);
  /** The kernel does not speak the protocol. */
  readonly refused = new Signal<this, void>(this);
  readonly model: INotebookModel;
  readonly executions: Executions;
  isReactive = false;
  isDisposed = false;
  readonly #sync: CellSync;
  readonly #lost: LostOutputs;
  readonly #statuses = new Statuses();
  /** The cells whose states have changed. */
  readonly marked = this.#statuses.changed;
  readonly #listeners = new AbortController();
  #channel: Channel | undefined;
  #isPageDue = false;
  #timer: number | undefined;
  /** Cells that were asked for before this comm opened may still be running. */
  #isCatchingUp = false;
  /** Another client has used the kernel, and may have told it another page. */
  #hasRival = false;

  constructor(
    context: NotebookPanel["context"],
    readonly kernel: Kernel.IKernelConnection,
  ) {
    const model = (this.model = context.model);
    this.executions = new Executions(kernel);
    const lost = (this.#lost = new LostOutputs(context, kernel.id));
    this.#sync = new CellSync(
      model,
      (id) => this.executions.has(id),
      (id) => lost.has(id),
    );
    this.executions.started.connect((_, id) => lost.noteRun(id), this);
    this.executions.ended.connect((_, { cellId, status, count }) => {
      if (status !== "aborted") this.#sync.noteRun(cellId, count);
      this.#touch(cellId);
    }, this);
    model.cells.changed.connect(this.#rearranged, this);
    kernel.iopubMessage.connect((_, message) => this.#hear(message), this);
    kernel.statusChanged.connect((_, status) => status.endsWith("restarting") && this.#forget(), this);
    kernel.connectionStatusChanged.connect((_, status) => status === "connected" && this.#open(), this);
    const { signal } = this.#listeners;
    window.addEventListener("focus", () => this.#hasRival && this.#retell(), { signal });
    window.addEventListener("pagehide", () => this.#leave(), { signal });
    this.#rearranged();
  }

  statusOf(id: string): CellStatus {
    return this.#statuses.of(id);
  }

  send(message: FrontEndMessage): void {
    this.flush();
    this.#channel?.send(message);
  }

  /** Sends at once what the kernel has not been told. */
  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.isDisposed) return;
    if (!this.#channel) return this.#open();
    const message = this.#isPageDue ? this.#sync.page() : this.#sync.edit();
    this.#isPageDue = false;
    if (!message) return;
    this.#channel.send(message);
    this.#statuses.doubtUntil(this.#channel.answered, this.#sync.takeReached());
  }

  /** Resolves when no cell is running, and the states are those of the page as it stands. */
  async settled(): Promise<void> {
    while (!this.isDisposed) {
      this.flush();
      if (!this.executions.isIdle) await this.executions.nextEnd();
      else if (this.#channel?.isAnswered !== false) return;
      else {
        // A watch that is computing hears no comm message, but it gives way to a request.
        if (codeCellsOf(this.model).some(({ id }) => isBeingUpdated(this.#statuses.asTold(id))))
          this.kernel.requestExecute({ code: "", silent: true }).done.catch(() => {});
        await this.#channel.answered;
      }
    }
  }

  dispose(): void {
    this.isDisposed = true;
    this.executions.dispose();
    clearTimeout(this.#timer);
    this.#listeners.abort();
    this.#leave();
    Signal.clearData(this);
  }

  #leave(): void {
    this.#lost.store();
    this.#channel?.close();
    this.#channel = undefined;
  }

  #open(): void {
    this.#channel?.close();
    this.#sync.forgetCounts();
    this.#isPageDue = false;
    const channel = (this.#channel = new Channel(this.kernel, this.#sync.page()));
    this.#sync.takeReached();
    this.opened.emit();
    // The shell answers in order, so this reply comes after every cell that was queued.
    const earlier = this.executions.requestIds;
    this.#isCatchingUp = true;
    const caughtUp = () => {
      if (channel !== this.#channel) return;
      this.#isCatchingUp = false;
      this.executions.end(earlier);
    };
    this.kernel.requestCommInfo({}).then(caughtUp, () => {});
  }

  #forget(): void {
    this.#channel = undefined;
    this.#statuses.clear();
    this.isReactive = false;
    this.restarted.emit();
    this.executions.end(this.executions.requestIds);
  }

  #retell(): void {
    this.#hasRival = false;
    this.#sync.forgetCounts();
    this.#isPageDue = true;
    this.flush();
  }

  #rearranged(): void {
    for (const cell of codeCellsOf(this.model)) {
      cell.contentChanged.connect(this.#cellChanged, this);
      cell.stateChanged.connect(this.#cellChanged, this);
    }
    this.#isPageDue = true;
    // A move is a removal and an insertion, and the kernel must not see the page in between.
    queueMicrotask(() => this.flush());
  }

  #cellChanged(cell: ICellModel): void {
    this.#touch(cell.id);
  }

  #touch(id: string): void {
    this.#sync.touch(id);
    // A cell that keeps printing must not hold up the marks of another.
    if (this.#timer !== undefined && this.executions.has(id)) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush(), TYPING_DELAY_MS);
  }

  #hear(message: Jupyter.IIOPubMessage): void {
    const parent: Partial<Jupyter.IHeader> = message.parent_header;
    if (parent.msg_id && this.#channel?.isOutlivedBy(message)) {
      this.#forget();
      return this.#open();
    }
    if (Jupyter.isUpdateDisplayDataMsg(message)) return updateLiveOutput(this.model, message.content);
    if (Jupyter.isStatusMsg(message)) {
      if (message.content.execution_state !== "idle" || parent.session === this.kernel.clientId) return;
      this.#hasRival ||= parent.msg_type?.startsWith("comm_") ?? false;
      // The outputs of a cell that was running during a reload never arrive. Its count tells the kernel so.
      if (this.#isCatchingUp && parent.msg_type === "execute_request") this.#retell();
      return;
    }
    const said = this.#channel?.read(message);
    if (said === "closed") return this.refused.emit();
    if (said?.type === "mode") this.isReactive = said.reactive;
    if (said?.type === "status") this.#statuses.take(said.cells);
    if (said) this.received.emit({ ...said, isUnasked: !parent.msg_id });
  }
}
