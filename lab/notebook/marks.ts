// The mark in the margin of each code cell. It lives in the DOM alone, so nothing of it is saved.
import type { Cell } from "@jupyterlab/cells";
import type { Notebook } from "@jupyterlab/notebook";
import { Signal } from "@lumino/signaling";
import { element, stateIcon } from "../dom.js";
import type { PageLink } from "../page/link.js";
import { isBeingUpdated } from "../page/statuses.js";

export class Marks {
  readonly #tooltip = element("div", { className: "cellflow-tooltip", role: "tooltip" });
  #marks = new Map<string, { cell: Cell; icon: HTMLElement }>();

  constructor(
    private readonly notebook: Notebook,
    private readonly link: PageLink,
  ) {
    notebook.addClass("cellflow-notebook");
    link.model.cells.changed.connect(this.#drawAll, this);
    link.restarted.connect(this.#drawAll, this);
    link.executions.started.connect((_, id) => this.#draw(id), this);
    link.executions.ended.connect((_, { cellId }) => this.#draw(cellId), this);
    link.marked.connect((_, ids) => ids.forEach((id) => this.#draw(id)), this);
    this.#drawAll();
  }

  dispose(): void {
    Signal.clearData(this);
    this.notebook.removeClass("cellflow-notebook");
    this.#tooltip.remove();
    for (const { cell, icon } of this.#marks.values()) {
      delete cell.node.dataset.cellflow;
      icon.remove();
    }
  }

  #drawAll(): void {
    const before = this.#marks;
    this.#marks = new Map();
    this.#tooltip.remove();
    for (const cell of this.notebook.widgets) {
      if (cell.isDisposed || cell.model.type !== "code") continue;
      const { id } = cell.model;
      const known = before.get(id);
      this.#marks.set(id, known?.cell === cell ? known : { cell, icon: this.#addIcon(cell) });
      this.#draw(id);
    }
  }

  #addIcon(cell: Cell): HTMLElement {
    const icon = Object.assign(stateIcon(""), { role: "img" });
    icon.classList.add("cellflow-mark");
    // The tooltip is outside the cell, which clips what it holds.
    icon.onpointerenter = () => {
      const { right, top } = icon.getBoundingClientRect();
      this.#tooltip.textContent = icon.ariaLabel;
      Object.assign(this.#tooltip.style, { left: `${right + 6}px`, top: `${top - 4}px` });
      document.body.append(this.#tooltip);
    };
    icon.onpointerleave = () => this.#tooltip.remove();
    return cell.node.appendChild(icon);
  }

  #draw(id: string): void {
    const mark = this.#marks.get(id);
    if (!mark) return;
    const status = this.link.statusOf(id);
    const isRunning = this.link.executions.has(id);
    const state = isRunning ? "running" : isBeingUpdated(status) ? "updating" : status.state;
    const label = isRunning
      ? "running or queued"
      : `${state}: ${status.why ?? "a run from the top would show this"}`;
    if (mark.icon.ariaLabel === label) return;
    mark.icon.ariaLabel = label;
    mark.cell.node.dataset.cellflow = mark.icon.dataset.state = state;
  }
}
