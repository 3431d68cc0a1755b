// Draws the graph. A change of states restyles it, and only a change of shape lays it out again.
import type { GraphNode } from "../../magics/page/messages.js";
import { counted, element, svgElement } from "../dom.js";
import { LayoutWorker, NODE_HEIGHT, type Layout, type Shape } from "./layout.js";
import { Viewport } from "./viewport.js";

/** Of the monospace font in which names are set. */
const CHARACTER_WIDTH = 7.25;
const LONGEST_LABEL = 32;
const GLYPHS = { fresh: "✓", stale: "↻", pending: "○", failed: "✕", overridden: "=", input: "→" };

function labelOf({ name, mutations }: GraphNode): string {
  const short = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
  return mutations.length > 0 ? `${short} +${mutations.length}` : short;
}

function shapeOf(nodes: readonly GraphNode[]): Shape {
  const indexes = new Map(nodes.map(({ name }, index) => [name, index]));
  return {
    widths: nodes.map((node) => labelOf(node).length * CHARACTER_WIDTH + 32),
    edges: nodes.flatMap(({ needs }, to) =>
      needs.flatMap((name) => (indexes.has(name) ? [[indexes.get(name)!, to] as const] : [])),
    ),
  };
}

export class GraphView {
  readonly #drawing = svgElement("g");
  readonly #note = element("p", { className: "cellflow-note" });
  readonly node = element(
    "div",
    { className: "cellflow-graph" },
    svgElement("svg", {}, arrowHead(), this.#drawing),
  );
  readonly viewport = new Viewport(this.node, this.#drawing);
  readonly #worker = new LayoutWorker();
  #nodes: readonly GraphNode[] = [];
  #key = "";
  #boxes = new Map<string, { box: SVGGElement; edges: SVGElement[]; centre: Layout["centres"][number] }>();
  #selected: string | undefined;
  #running: string | undefined;

  constructor(private readonly onPick: (name: string) => void) {
    this.node.append(this.#note);
  }

  /** `whenEmpty` is shown in place of a graph with no nodes. */
  async show(nodes: readonly GraphNode[], whenEmpty: string): Promise<void> {
    this.#nodes = nodes;
    const key = JSON.stringify(nodes.map((node) => [node.name, labelOf(node), node.needs]));
    const isSameShape = this.#key === (this.#key = key);
    if (nodes.length === 0) return this.#clear(whenEmpty);
    this.#restyle();
    if (isSameShape) return;
    if (this.#boxes.size === 0) this.#clear(`Laying out ${counted(nodes.length, "node")}…`);
    const shape = shapeOf(nodes);
    try {
      const layout = await this.#worker.layOut(shape);
      if (layout && key === this.#key) this.#draw(shape, layout);
    } catch (error) {
      this.#clear(`The graph cannot be drawn, but search still finds its nodes. ${String(error)}`);
    }
  }

  select(name: string | undefined): void {
    this.#flag(this.#selected, "cellflow-selected", false);
    this.#flag((this.#selected = name), "cellflow-selected", true);
  }

  setRunning(name: string | undefined): void {
    this.#flag(this.#running, "cellflow-running", false);
    this.#flag((this.#running = name), "cellflow-running", true);
  }

  revealSelected(): void {
    const drawn = this.#boxes.get(this.#selected ?? "");
    if (drawn) this.viewport.reveal(drawn.centre);
  }

  #flag(name: string | undefined, flag: string, isOn: boolean): void {
    const drawn = this.#boxes.get(name ?? "");
    if (drawn) for (const part of [drawn.box, ...drawn.edges]) part.classList.toggle(flag, isOn);
  }

  #clear(note: string): void {
    this.#boxes.clear();
    this.#drawing.replaceChildren();
    this.#note.textContent = note;
  }

  #draw({ widths }: Shape, layout: Layout): void {
    this.#clear("");
    const drawn = this.#nodes.map((node, index) => {
      const [width, centre] = [widths[index]!, layout.centres[index]!];
      const transform = `translate(${centre[0] - width / 2} ${centre[1]})`;
      const box = svgElement(
        "g",
        { class: "cellflow-node", transform, "data-name": node.name },
        svgElement("title"),
        svgElement("rect", { y: -NODE_HEIGHT / 2, width, height: NODE_HEIGHT, rx: 5 }),
        svgElement("text", { x: 13, class: "cellflow-glyph" }),
        svgElement("text", { x: 24 }, labelOf(node)),
      );
      box.onclick = () => this.onPick(node.name);
      const own = { box, centre, edges: [] as SVGElement[] };
      this.#boxes.set(node.name, own);
      return own;
    });
    for (const { from, to, points } of layout.edges) {
      const path = svgElement("path", {
        class: "cellflow-edge",
        d: `M${points[0]}C${points.slice(1).join(" ")}`,
      });
      for (const end of [from, to]) drawn[end]!.edges.push(path);
      this.#drawing.append(path);
    }
    for (const { box } of drawn) this.#drawing.append(box);
    this.#restyle();
    this.viewport.setSize([layout.width, layout.height]);
    this.select(this.#selected);
    this.revealSelected();
  }

  #restyle(): void {
    for (const { name, state, why } of this.#nodes) {
      const box = this.#boxes.get(name)?.box;
      const title = `${name}: ${state}${why && state !== "fresh" ? `, ${why}` : ""}`;
      if (!box || box.firstChild!.textContent === title) continue;
      box.dataset.state = state;
      box.firstChild!.textContent = title;
      box.querySelector(".cellflow-glyph")!.textContent = GLYPHS[state];
    }
  }
}

function arrowHead(): SVGElement {
  const place = { markerWidth: 7, markerHeight: 6, refY: 3, markerUnits: "userSpaceOnUse", orient: "auto" };
  return svgElement("marker", { id: "cellflow-arrow", ...place }, svgElement("path", { d: "M0 0L7 3L0 6z" }));
}
