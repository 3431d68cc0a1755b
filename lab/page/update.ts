// Update: runs the cells that are not fresh, from the top. Each is chosen after the one before it has run,
// since a run can mark or unmark others.
import { CodeCell, type ICodeCellModel } from "@jupyterlab/cells";
import type { NotebookPanel } from "@jupyterlab/notebook";
import { Signal } from "@lumino/signaling";
import { codeCellsOf, codeOf } from "./cell-sync.js";
import type { PageLink } from "./link.js";
import { isBeingUpdated } from "./statuses.js";

/** A cell can mark one above it, by changing its variable in place. */
const PASSES = 2;

export class Updater {
  readonly changed = new Signal<this, void>(this);
  #current: { isStopped: boolean } | undefined;

  /** `views` are the panels that show the notebook. */
  constructor(
    private readonly link: PageLink,
    private readonly views: ReadonlySet<NotebookPanel>,
  ) {
    link.restarted.connect(() => this.stop(), this);
  }

  get isUpdating(): boolean {
    return this.#current !== undefined;
  }

  get dueCount(): number {
    return codeCellsOf(this.link.model).filter((cell) => this.#isDue(cell)).length;
  }

  /** Starts no further cell. */
  stop(): void {
    if (this.#current) this.#current.isStopped = true;
  }

  async update(mayRun: (id: string) => boolean = () => true): Promise<void> {
    if (this.#current) return;
    const current = (this.#current = { isStopped: false });
    this.changed.emit();
    const { link } = this;
    const stayedMarked = new Set<string>();
    const isWanted = (cell: ICodeCellModel) =>
      this.#isDue(cell) && !stayedMarked.has(cell.id) && mayRun(cell.id);
    try {
      await link.settled();
      for (let pass = 0; pass < PASSES; pass++)
        for (let last: string | undefined; !current.isStopped && !link.isDisposed;) {
          const cells = codeCellsOf(link.model);
          const cell = cells.slice(cells.findIndex(({ id }) => id === last) + 1).find(isWanted);
          if (!cell) break;
          last = cell.id;
          if (!(await this.#run(cell))) return;
          await link.settled();
          if (link.statusOf(last).state !== "fresh") stayedMarked.add(last);
        }
    } finally {
      this.#current = undefined;
      this.changed.emit();
    }
  }

  #isDue(cell: ICodeCellModel): boolean {
    const status = this.link.statusOf(cell.id);
    if (status.state === "fresh" || isBeingUpdated(status) || this.link.executions.has(cell.id)) return false;
    return codeOf(cell).trim() !== "" || cell.outputs.length > 0;
  }

  /** Says whether to go on. JupyterLab's own actions would take the focus from a cell in which the user is typing. */
  async #run(model: ICodeCellModel): Promise<boolean> {
    const [view] = this.views;
    const cell = view?.content.widgets.find((widget) => widget.model === model);
    if (!view || !(cell instanceof CodeCell) || view.sessionContext.pendingInput) return false;
    const { recordTiming } = view.content.notebookConfig;
    const tags: unknown = model.getMetadata("tags");
    const mayFail = Array.isArray(tags) && tags.includes("raises-exception");
    // It rejects if the kernel restarts or the cell is deleted.
    return CodeCell.execute(cell, view.sessionContext, { recordTiming }).then(
      (reply) => !reply || reply.content.status === "ok" || mayFail,
      () => false,
    );
  }
}
