// Reactive mode: decides when to update, and which cells to leave alone. Keystrokes never start an update.
import type { NotebookPanel } from "@jupyterlab/notebook";
import { Signal } from "@lumino/signaling";
import { codeCellsOf, codeOf } from "./cell-sync.js";
import type { Execution } from "./executions.js";
import type { PageLink } from "./link.js";
import type { Updater } from "./update.js";

export class ReactiveMode {
  /** The cells that stayed marked when they ran, with that mark. To run them again would change nothing. */
  readonly #tried = new Map<string, string>();
  #ids: ReadonlySet<string>;
  #isDue = false;
  #isWaiting = false;

  constructor(
    private readonly link: PageLink,
    private readonly updater: Updater,
    private readonly views: ReadonlySet<NotebookPanel>,
  ) {
    this.#ids = new Set(codeCellsOf(link.model).map(({ id }) => id));
    link.executions.ended.connect((_, execution) => this.#ran(execution), this);
    link.model.cells.changed.connect(() => queueMicrotask(() => this.#rearranged()), this);
    link.received.connect((_, message) => {
      if (message.type !== "status" || !message.isUnasked) return;
      if (Object.values(message.cells).some(({ state }) => state === "stale")) this.#request();
    }, this);
    updater.changed.connect(() => void this.#update(), this);
  }

  async set(on: boolean): Promise<void> {
    this.link.send({ type: "reactive", on });
    if (!on) return this.updater.stop();
    await this.link.settled();
    this.#request();
  }

  dispose(): void {
    Signal.clearData(this);
  }

  #ran({ cellId, status }: Execution): void {
    if (this.#tried.size > 0) {
      const ids = [...this.#ids];
      for (const below of ids.slice(ids.indexOf(cellId))) this.#tried.delete(below);
    }
    if (status !== "aborted" && this.link.statusOf(cellId).state !== "fresh")
      this.#tried.set(cellId, this.#markOf(cellId));
    // An error or an interrupt also calls off the update that earlier cells asked for.
    if (status !== "ok") this.#isDue = false;
    else if (!this.updater.isUpdating) this.#request();
  }

  #rearranged(): void {
    if (this.link.isDisposed) return;
    const cells = codeCellsOf(this.link.model);
    const before = this.#ids;
    this.#ids = new Set(cells.map(({ id }) => id));
    const withoutNewBlanks = cells.filter((cell) => before.has(cell.id) || codeOf(cell).trim() !== "");
    if (withoutNewBlanks.map(({ id }) => id).join() === [...before].join()) return;
    this.#tried.clear();
    this.#request();
  }

  #request(): void {
    this.#isDue = this.link.isReactive;
    void this.#update();
  }

  async #update(): Promise<void> {
    if (!this.#isDue || this.#isWaiting || this.updater.isUpdating) return;
    this.#isWaiting = true;
    // JupyterLab sets a cell's count just after its execution has ended.
    await new Promise((resolve) => setTimeout(resolve));
    await this.link.settled();
    this.#isWaiting = false;
    if (!this.#isDue || this.updater.isUpdating) return;
    this.#isDue = false;
    const mayRun = (id: string) =>
      this.link.isReactive && this.#tried.get(id) !== this.#markOf(id) && !this.#isBeingEdited(id);
    await this.updater.update(mayRun);
  }

  #markOf(id: string): string {
    return JSON.stringify(this.link.statusOf(id));
  }

  #isBeingEdited(id: string): boolean {
    const hasNewCode = ["edited", "unrun"].includes(this.link.statusOf(id).state);
    return (
      hasNewCode &&
      [...this.views].some(({ content }) => content.mode === "edit" && content.activeCell?.model.id === id)
    );
  }
}
