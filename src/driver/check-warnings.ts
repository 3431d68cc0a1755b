import type { LifecycleHooks } from "../execution/adapter.js";

interface Verdict {
  readonly passes?: boolean;
  readonly importance?: string;
  readonly message?: string;
}

/** Tells of failed checks that let their value through. The others speak for themselves, as errors. */
export const checkWarnings: LifecycleHooks = {
  afterNode({ node, value }) {
    if (node.role !== "check") return;
    // Inside a fan-out there is a verdict per item.
    for (const verdict of [value].flat(8) as (Verdict | undefined)[]) {
      if (verdict?.passes !== false || verdict.importance === "fail") continue;
      console.warn(`The check ${node.name} failed: ${verdict.message ?? "it gave no reason."}`);
    }
  },
};
