// One node in detail: its state, the cells that make it, its value and why it ran.
import type { IRenderMime, IRenderMimeRegistry } from "@jupyterlab/rendermime";
import type { ReadonlyPartialJSONObject } from "@lumino/coreutils";
import { Widget } from "@lumino/widgets";
import type { GraphNode, KernelMessage } from "../../magics/page/messages.js";
import { element, stateIcon } from "../dom.js";

type Inspection = Extract<KernelMessage, { type: "node" }>;

export interface DetailActions {
  compute(): void;
  goTo(cellId: string): void;
  close(): void;
}

export class NodeDetails {
  readonly #head = element("div");
  readonly #value = element("div", { className: "cellflow-value" });
  readonly #facts = element("dl");
  readonly node = element(
    "section",
    { className: "cellflow-details", hidden: true },
    this.#head,
    this.#value,
    this.#facts,
  );
  #renderer: IRenderMime.IRenderer | undefined;
  #name: string | undefined;
  #shown = "";

  constructor(private readonly actions: DetailActions) {}

  show(node: GraphNode | undefined): void {
    this.node.hidden = !node;
    if (this.#name !== (this.#name = node?.name)) this.#clear("Waiting for the kernel…");
    if (!node) return;
    const { name, state, why, module, cell, mutations } = node;
    const link = (text: string, id: string | undefined) =>
      id === undefined
        ? element("span", {}, text)
        : element(
            "button",
            { className: "cellflow-link", title: "Go to its cell", onclick: () => this.actions.goTo(id) },
            text,
          );
    const close = element("button", { ariaLabel: "Close", onclick: () => this.actions.close() }, "×");
    const steps = mutations.flatMap((step, index) => [
      index > 0 ? ", " : ", mutated by ",
      link(step.name, step.cell),
    ]);
    this.#head.replaceChildren(
      element("h3", {}, stateIcon(state), element("code", {}, name), close),
      element("p", {}, why && state !== "fresh" ? `${state}: ${why}` : state),
      ...(module === undefined ? [] : [element("p", {}, "Defined in ", link(module, cell), ...steps)]),
    );
  }

  /** The value may have changed, and is dimmed until the kernel has answered again. */
  doubt(): void {
    this.#value.ariaBusy = "true";
  }

  fill({ name, facts, data }: Inspection, rendermime: IRenderMimeRegistry): void {
    if (name !== this.#name) return;
    this.#value.ariaBusy = "false";
    const shown = JSON.stringify([facts, data]);
    if (shown === this.#shown) return;
    this.#clear("");
    this.#shown = shown;
    for (const [label, text] of facts) this.#facts.append(element("dt", {}, label), element("dd", {}, text));
    const bundle = data as ReadonlyPartialJSONObject | undefined;
    const mimeType = bundle && rendermime.preferredMimeType(bundle, "any");
    if (!mimeType) {
      const compute = element(
        "button",
        { className: "cellflow-link", onclick: () => this.actions.compute() },
        "Compute it",
      );
      return this.#value.append("It has no current value. ", compute);
    }
    // It comes from the running kernel, so it is trusted as a cell's output is.
    this.#renderer = rendermime.createRenderer(mimeType);
    Widget.attach(this.#renderer, this.#value);
    this.#renderer
      .renderModel(rendermime.createModel({ data: bundle, trusted: true }))
      .catch((error: unknown) => this.#value.append(`It cannot be shown: ${String(error)}`));
  }

  #clear(text: string): void {
    this.#shown = "";
    this.#renderer?.dispose();
    this.#renderer = undefined;
    this.#value.textContent = text;
    this.#facts.replaceChildren();
  }
}
