import type { LifecycleHooks, NodeOutcome } from "../../src/execution/adapter.js";
import type { FlowNode } from "../../src/graph/node.js";
import { namedLists } from "./difference.js";

/** Which nodes a run computed and which it reused. A node counts as computed if any of its steps was. */
export class Tally implements LifecycleHooks {
  private readonly computedNodes = new Set<string>();
  private readonly reusedNodes: FlowNode[] = [];

  afterNode({ node, status }: NodeOutcome): void {
    if (status === "computed") this.computedNodes.add(node.partOf ?? node.name);
    else if (status === "reused") this.reusedNodes.push(node);
  }

  get computed(): string[] {
    return [...this.computedNodes];
  }

  get reused(): string[] {
    return [...new Set(this.reusedNodes.map((node) => node.partOf ?? node.name))].filter(
      (name) => !this.computedNodes.has(name),
    );
  }

  describe(): string[] {
    return namedLists({ computed: this.computed, reused: this.reused });
  }
}
