// The side panel: the graph of the current notebook's flow. The kernel sends it only while the panel is in view.
import type { NotebookPanel } from "@jupyterlab/notebook";
import { LabIcon } from "@jupyterlab/ui-components";
import { Signal } from "@lumino/signaling";
import { Widget } from "@lumino/widgets";
import type { GraphNode, KernelMessage } from "../../magics/page/messages.js";
import { counted, element } from "../dom.js";
import type { PageLink } from "../page/link.js";
import type { Page } from "../page/page.js";
import { NodeDetails } from "./details.js";
import { GraphView } from "./graph-view.js";
import { neighbourhood } from "./neighbourhood.js";
import { NodeSearch } from "./search.js";

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path class="jp-icon3" fill="#616161"
d="M2 3h8v6H7v2h10V9h-3V3h8v6h-3v4h-6v2h3v6H8v-6h3v-2H5V9H2z"/></svg>`;
/** Changes within this time share one question about the selected node. */
const INSPECT_DELAY_MS = 100;
/** A larger graph cannot be read in a sidebar, so only the nodes nearest to the selected one are drawn. */
const LARGE_GRAPH = 60;
const NEAREST = 13;

export class FlowPanel extends Widget {
  readonly #graph = new GraphView((name) => this.#select(name));
  readonly #search = new NodeSearch((name) => this.#select(name));
  readonly #details = new NodeDetails({
    compute: () => this.#inspect(true),
    goTo: (id) => void this.#goTo(id),
    close: () => this.#select(undefined),
  });
  readonly #summary = element("span");
  readonly #caption = element("p", { className: "cellflow-caption" });
  readonly #progress = element("progress", { hidden: true });
  #view: NotebookPanel | null = null;
  #page: Page | undefined;
  #link: PageLink | undefined;
  #nodes: readonly GraphNode[] = [];
  #selected: string | undefined;
  #timer: number | undefined;

  constructor() {
    super();
    this.id = "cellflow-panel";
    this.title.icon = new LabIcon({ name: "cellflow:graph", svgstr: ICON });
    this.title.caption = "Flow Graph";
    const { viewport } = this.#graph;
    const button = (text: string, title: string, onclick: () => void) =>
      element("button", { title, ariaLabel: title, onclick }, text);
    this.node.append(
      element(
        "header",
        {},
        this.#search.node,
        button("−", "Zoom out", () => viewport.zoom(1 / 1.5)),
        button("+", "Zoom in", () => viewport.zoom(1.5)),
        button("Fit", "Fit the graph to the panel", () => viewport.fit()),
      ),
      element("div", { className: "cellflow-summary", role: "status" }, this.#summary, this.#progress),
      this.#graph.node,
      this.#caption,
      this.#details.node,
    );
    // Sidebars are hidden in more ways than their widgets are told of.
    new ResizeObserver(() => this.#connect()).observe(this.node);
    this.#showNodes([]);
  }

  follow(view: NotebookPanel | null, page: Page | undefined): void {
    [this.#view, this.#page] = [view, page];
    this.#connect();
  }

  #connect(): void {
    const link = this.node.clientWidth > 0 ? this.#page?.link : undefined;
    if (link === this.#link) return;
    this.#link?.send({ type: "panel", on: false });
    if (this.#link)
      for (const sender of [this.#link, this.#link.executions]) Signal.disconnectBetween(sender, this);
    this.#link = link;
    this.#showNodes([]);
    if (!link) return;
    const start = () => link.send({ type: "panel", on: true });
    link.received.connect((_, message) => this.#hear(message), this);
    link.restarted.connect(() => this.#showNodes([]), this);
    link.executions.ended.connect(() => this.#inspectSoon(), this);
    start();
    link.opened.connect(start, this);
  }

  #hear(message: KernelMessage): void {
    if (message.type === "graph") this.#showNodes(message.nodes);
    if (message.type === "graph" || message.type === "status") this.#inspectSoon();
    if (message.type === "node" && this.#view) this.#details.fill(message, this.#view.content.rendermime);
    if (message.type !== "progress") return;
    const { done, total, node } = message;
    if (done >= total) return this.#summarize();
    Object.assign(this.#progress, { hidden: false, max: total, value: done });
    this.#summary.textContent = `${done} of ${total} done, running ${node}`;
    this.#graph.setRunning(node);
  }

  #showNodes(nodes: readonly GraphNode[]): void {
    this.#search.nodes = this.#nodes = nodes;
    this.#summarize();
    this.#draw();
  }

  #draw(): void {
    const nodes = this.#nodes;
    const selected = nodes.find(({ name }) => name === this.#selected);
    const drawn =
      selected && nodes.length > LARGE_GRAPH ? neighbourhood(nodes, selected.name, NEAREST) : nodes;
    const caption =
      drawn === nodes ? "" : `The ${counted(drawn.length, "node")} nearest to ${this.#selected}`;
    if (this.#caption.textContent !== caption) this.#graph.viewport.fit();
    this.#caption.textContent = caption;
    const whenEmpty = this.#link
      ? "No nodes yet. Run a cell that starts with %%cell_to_module."
      : "Open a notebook with the cellflow kernel to see its graph.";
    void this.#graph.show(drawn, whenEmpty);
    this.#details.show(selected);
  }

  #summarize(): void {
    const counts = new Map<string, number>();
    for (const { state } of this.#nodes) counts.set(state, (counts.get(state) ?? 0) + 1);
    const parts = Array.from(counts, ([state, count]) => `${count.toLocaleString("en-US")} ${state}`);
    this.#summary.textContent =
      parts.length > 0 ? `${counted(this.#nodes.length, "node")}: ${parts.join(", ")}` : "";
    this.#progress.hidden = true;
    this.#graph.setRunning(undefined);
  }

  #select(name: string | undefined): void {
    this.#selected = name;
    this.#graph.select(name);
    this.#draw();
    if (this.#nodes.length <= LARGE_GRAPH) this.#graph.revealSelected();
    this.#inspect();
  }

  #inspectSoon(): void {
    this.#details.doubt();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#inspect(), INSPECT_DELAY_MS);
  }

  #inspect(compute = false): void {
    clearTimeout(this.#timer);
    const node = this.#nodes.find(({ name }) => name === this.#selected);
    if (node) this.#link?.send({ type: "inspect", node: node.name, compute });
  }

  async #goTo(cellId: string): Promise<void> {
    const notebook = this.#view?.content;
    const index = notebook?.widgets.findIndex(({ model }) => model.id === cellId) ?? -1;
    if (!notebook || index < 0) return;
    notebook.deselectAll();
    notebook.activeCellIndex = index;
    await notebook.scrollToCell(notebook.widgets[index]!, "center");
    notebook.activate();
  }
}
