import type { FlowNode } from "../../src/graph/node.js";
import { namedLists } from "./describe-change.js";
import type { Listener } from "./events.js";

/** Which nodes a run computed and which it reused. A node counts as computed if any of its steps was. */
export class Tally {
  private readonly computedNodes = new Set<string>();
  private readonly reusedNodes: FlowNode[] = [];
  /** The outputs, and the arguments of what was computed. */
  private readonly wanted = new Set<string>();

  readonly listener: Listener = (event) => {
    if (event.type === "beforeGraph") for (const name of event.outputs) this.wanted.add(name);
    if (event.type !== "afterNode") return;
    const { node, status } = event;
    if (status === "reused" || status === "restored") this.reusedNodes.push(node);
    if (status !== "computed") return;
    this.computedNodes.add(node.partOf ?? node.name);
    for (const { name } of node.dependencies) this.wanted.add(name);
  };

  get computed(): string[] {
    return [...this.computedNodes];
  }

  get allReused(): string[] {
    return [...new Set(this.reusedNodes.map((node) => node.partOf ?? node.name))].filter(
      (name) => !this.computedNodes.has(name),
    );
  }

  /** Names as reused only the values that were put to use, not all that lies above them. */
  describe(): string[] {
    return namedLists({
      computed: this.computed,
      reused: this.allReused.filter((name) => this.wanted.has(name)),
    });
  }
}
