// The kernel's end of the comm `cellflow.page`. docs/page-protocol.md describes the messages.
import { clearTimeout, setInterval, setTimeout } from "node:timers";
import {
  graphNodes,
  listenerOf,
  nodeDetails,
  Postponed,
  type CellStatus,
  type FrontEndMessage,
  type Host,
  type KernelMessage,
  type Notebook,
} from "../../magics/index.js";
import { messageOf } from "../../src/base/errors.js";
import { progressHooks, type Progress } from "../../src/driver/progress.js";
import { isRecord } from "../protocol/wire.js";
import type { Comm } from "./comms.js";
import { readPageMessage } from "./page-messages.js";

/** How often the files that cells used are looked at. */
const POLL_MS = 1000;
/** The graph is sent after a pause, so that it holds up no reply and cells that come fast share one. */
const GRAPH_PAUSE_MS = 50;

type Display = Host["display"];

export interface PageHost {
  /** Has `send` make its messages, and outputs, answer the request with this id. */
  answering(id: number, send: (display: Display) => void): void;
  /** Asks for a call of `workInBackground`. */
  wantTurn(): void;
}

export class PageTarget {
  readonly #comms = new Set<Comm>();
  /** Those whose side panel is open. */
  readonly #panels = new Set<Comm>();
  #sentStatuses: ReadonlyMap<string, CellStatus> = new Map();
  #sentMode = "";
  #sentGraph = "";
  #graphTimer: NodeJS.Timeout | undefined;
  #isPolling = false;
  #inspection: { comm: Comm; node: string; compute?: boolean } | undefined;

  constructor(
    private readonly notebook: Notebook,
    private readonly host: PageHost,
  ) {
    const draw = ({ done, total, label }: Progress) =>
      this.#send({ type: "progress", done, total, node: label }, this.#panels);
    const progress = listenerOf(
      progressHooks({ draw, finish: (last) => draw({ ...last, done: last.total }) }, { delay: 100 }),
    );
    notebook.view.session.listeners.push((event) => this.#panels.size > 0 && progress(event));
  }

  /** `requestId` gives the id of the message that is being handled. */
  accept(comm: Comm, first: unknown, requestId: () => number): Promise<void> | void {
    this.#comms.add(comm);
    this.#sentStatuses = new Map();
    this.#sentMode = "";
    comm.onClose(() => [this.#comms, this.#panels].forEach((comms) => comms.delete(comm)));
    comm.onMessage(({ data }) => this.#receive(comm, data, requestId()));
    if (!this.#isPolling) setInterval(() => void this.#pollFiles(), POLL_MS).unref();
    this.#isPolling = true;
    if (isRecord(first) && "type" in first) return this.#receive(comm, first, requestId());
  }

  /** Sends what has changed, as answers to the request with this id. */
  async report(id: number, { evenIfSame = false, reviewsWatches = true } = {}): Promise<void> {
    const { notebook, host } = this;
    const { page } = notebook;
    if (!page.exists) return;
    if (reviewsWatches && page.isOrdered && notebook.reviewWatches()) host.wantTurn();
    const statuses = await page.statuses();
    const sent = this.#sentStatuses;
    const isNews = ([cell, { state, why }]: [string, CellStatus]) =>
      sent.get(cell)?.state !== state || sent.get(cell)?.why !== why;
    const changed = statuses === sent ? [] : [...statuses].filter(isNews);
    const mode = { type: "mode", order: page.order, reactive: page.isReactive } as const;
    host.answering(id, (display) => {
      if (this.#sentMode !== (this.#sentMode = JSON.stringify(mode))) this.#send(mode);
      if (changed.length > 0 || evenIfSame)
        this.#send({ type: "status", cells: Object.fromEntries(changed) });
      // A cell that is new to the front end may hold outputs that have missed their updates.
      if (changed.some(([cell]) => !sent.has(cell) && page.layout.runs.has(cell)))
        notebook.resendLiveOutputs(display);
      else page.updateLines(display);
    });
    this.#sentStatuses = statuses;
    if (this.#panels.size === 0) return;
    clearTimeout(this.#graphTimer);
    this.#graphTimer = setTimeout(() => this.#sendGraph(), GRAPH_PAUSE_MS).unref();
  }

  async workInBackground(id: number, signal: AbortSignal, display: Display): Promise<void> {
    const { notebook } = this;
    const inspection = this.#inspection;
    if (inspection) {
      const { comm, node, compute = false } = inspection;
      // What its nodes display belongs to no cell.
      const silent = {
        label: "inspection",
        signal,
        display: (bundle: unknown) => void Promise.resolve(bundle).catch(() => {}),
      };
      signal.addEventListener(
        "abort",
        () => signal.reason instanceof Postponed || (this.#inspection = undefined),
      );
      const details = await notebook.runUntyped(silent, ({ view }) => nodeDetails(view, node, compute));
      if (this.#inspection === inspection) this.#inspection = undefined;
      this.host.answering(id, () => this.#send(details, [comm]));
    }
    await notebook.updateWatches({ label: "watch", signal, display });
    await this.report(id, { reviewsWatches: false });
  }

  async #receive(comm: Comm, data: unknown, id: number): Promise<void> {
    const { page } = this.notebook;
    let message: FrontEndMessage;
    try {
      message = readPageMessage(data);
    } catch (error) {
      return this.#send({ type: "error", message: messageOf(error) }, [comm]);
    }
    switch (message.type) {
      case "page":
        page.setCells(message.cells);
        return this.report(id, { evenIfSame: true });
      case "edit":
        // A front end follows a file's marks, but not a keystroke's, so they go apart.
        if (page.haveFilesChanged()) await this.report(0);
        page.editCells(message.cells);
        return this.report(id, { evenIfSame: true });
      case "reactive":
        page.isReactive = message.on;
        return this.report(id);
      case "panel":
        this.#panels[message.on ? "add" : "delete"](comm);
        this.#sentGraph = "";
        return this.#sendGraph();
      case "inspect":
        this.#inspection = { ...message, comm };
        return this.host.wantTurn();
    }
  }

  #send(message: KernelMessage, comms: Iterable<Comm> = this.#comms): void {
    for (const comm of comms) if (!comm.isClosed) comm.send(message);
  }

  /** While a cell runs, only a part of the page may be in force. The graph follows when it ends. */
  #sendGraph(): void {
    if (this.#panels.size === 0 || this.notebook.isRunning) return;
    const nodes = graphNodes(this.notebook.view);
    if (this.#sentGraph !== (this.#sentGraph = JSON.stringify(nodes)))
      this.#send({ type: "graph", nodes }, this.#panels);
  }

  async #pollFiles(): Promise<void> {
    if (this.#comms.size > 0 && !this.notebook.isRunning && this.notebook.page.haveFilesChanged())
      await this.report(0);
  }
}
