import type { LifecycleHooks } from "../runtime/adapter.js";
import type { CheckResult } from "../modifiers/checks/result.js";

/** Warns of failed checks of importance `warn`. Those of importance `fail` throw instead. */
export const checkWarnings: LifecycleHooks = {
  afterNode({ node, value }) {
    if (node.role !== "check" || node.tags["cellflow.importance"] === "fail") return;
    // Inside a fan-out there is a result per item.
    for (const result of [value].flat(8) as (CheckResult | undefined)[]) {
      if (result?.passes === false) console.warn(`The check ${node.name} failed: ${result.message}`);
    }
  },
};
