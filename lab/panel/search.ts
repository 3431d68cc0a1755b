// A box that finds nodes by a part of their name.
import type { GraphNode } from "../../magics/page/messages.js";
import { element, stateIcon } from "../dom.js";

const MOST_RESULTS = 12;

export class NodeSearch {
  nodes: readonly GraphNode[] = [];
  readonly #input = element("input", {
    type: "search",
    placeholder: "Find a node",
    ariaLabel: "Find a node",
  });
  readonly #list = element("ul", { role: "listbox" });
  readonly node = element("div", { className: "cellflow-search" }, this.#input, this.#list);
  #found: readonly GraphNode[] = [];
  #active = 0;

  constructor(private readonly onPick: (name: string) => void) {
    this.#input.oninput = this.#input.onfocus = () => this.#find();
    this.#input.onblur = () => this.#list.replaceChildren();
    this.#input.onkeydown = (event) => this.#press(event);
    // The box keeps the focus, or the list would close before the click.
    this.#list.onmousedown = (event) => event.preventDefault();
  }

  #find(): void {
    const query = this.#input.value.trim().toLowerCase();
    const placeIn = ({ name }: GraphNode) => name.toLowerCase().indexOf(query);
    const all = this.nodes
      .filter((node) => query !== "" && placeIn(node) >= 0)
      .sort((a, b) => Math.sign(placeIn(a)) - Math.sign(placeIn(b)) || a.name.length - b.name.length);
    this.#found = all.slice(0, MOST_RESULTS);
    this.#list.replaceChildren(
      ...this.#found.map(({ name, state }) =>
        element("li", { role: "option", onclick: () => this.#pick(name) }, stateIcon(state), name),
      ),
    );
    if (all.length > MOST_RESULTS)
      this.#list.append(element("li", {}, `and ${all.length - MOST_RESULTS} more`));
    if (query !== "" && all.length === 0) this.#list.append(element("li", {}, "No node has such a name."));
    this.#activate(0);
  }

  #activate(index: number): void {
    this.#active = Math.max(0, Math.min(index, this.#found.length - 1));
    this.#list
      .querySelectorAll("[role=option]")
      .forEach((option, at) => (option.ariaSelected = String(at === this.#active)));
  }

  #press(event: KeyboardEvent): void {
    const active = this.#found[this.#active];
    if (event.key === "Enter" && active) this.#pick(active.name);
    else if (event.key === "ArrowDown") this.#activate(this.#active + 1);
    else if (event.key === "ArrowUp") this.#activate(this.#active - 1);
    else return;
    event.preventDefault();
  }

  #pick(name: string): void {
    this.#input.value = "";
    this.#find();
    this.onPick(name);
  }
}
