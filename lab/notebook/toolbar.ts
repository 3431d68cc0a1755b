// "Update N cells", the switch for reactive mode, and the button that opens the graph.
import { Signal } from "@lumino/signaling";
import { Widget } from "@lumino/widgets";
import { counted, element, stateIcon } from "../dom.js";
import { codeCellsOf } from "../page/cell-sync.js";
import type { Page } from "../page/page.js";
import { isBeingUpdated } from "../page/statuses.js";

const SHORTCUT = /Mac/.test(navigator.platform) ? "⇧⌘↩" : "Ctrl+Shift+Enter";

export class PageToolbar extends Widget {
  readonly #icon = stateIcon("fresh");
  readonly #label = element("span");
  readonly #update = element("button", { className: "cellflow-update" }, this.#icon, this.#label);
  readonly #reactive = element(
    "button",
    { className: "jp-switch", role: "switch", title: "Update after each run, move or deletion" },
    element("span", { className: "jp-switch-label" }, "Reactive"),
    element("div", { className: "jp-switch-track" }),
  );

  constructor(
    private readonly page: Page,
    showGraph: () => void,
  ) {
    super();
    const { link, updater, reactive } = page;
    const graph = element("button", { title: "Show the flow's graph", onclick: showGraph }, "Graph");
    this.addClass("cellflow-toolbar");
    this.node.append(this.#update, this.#reactive, graph);
    // As with JupyterLab's own buttons, a click leaves the focus in the notebook.
    this.node.onmousedown = (event) => event.preventDefault();
    this.#update.onclick = () => void (updater.isUpdating ? page.interrupt() : updater.update());
    this.#reactive.onclick = () => void reactive.set(!link.isReactive);
    const { received, marked, restarted, executions, model } = link;
    for (const signal of [
      received,
      marked,
      restarted,
      executions.started,
      executions.ended,
      model.cells.changed,
    ])
      (signal as Signal<unknown, unknown>).connect(this.update, this);
    updater.changed.connect(this.update, this);
    this.onUpdateRequest();
  }

  protected override onUpdateRequest(): void {
    const { link } = this.page;
    if (link.isDisposed) return;
    const [state, label, title] = this.#describe();
    this.#reactive.ariaChecked = String(link.isReactive);
    if (this.#label.textContent === label) return;
    this.#label.textContent = label;
    this.#icon.dataset.state = this.#update.dataset.state = state;
    this.#update.title = title;
    this.#update.disabled = state !== "stale" && state !== "stop";
  }

  #describe(): [icon: string, label: string, title: string] {
    const { link, updater } = this.page;
    if (updater.isUpdating) return ["stop", "Stop updating", "Interrupt the kernel, and run no further cell"];
    const count = updater.dueCount;
    if (count > 0)
      return ["stale", `Update ${counted(count, "cell")}`, `Run the cells that are not fresh (${SHORTCUT})`];
    if (!link.executions.isIdle) return ["running", "Running", "Cells are running or queued"];
    if (codeCellsOf(link.model).some(({ id }) => isBeingUpdated(link.statusOf(id))))
      return ["running", "Updating a watch", "The kernel is computing what a watch shows"];
    return ["fresh", "Up to date", "Every cell shows what a run from the top would show"];
  }
}
