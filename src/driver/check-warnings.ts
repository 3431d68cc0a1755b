import type { LifecycleHooks } from "../runtime/adapter.js";
import { isObject } from "../values/shape.js";
import type { CheckResult } from "../modifiers/checks/result.js";

/** The results whose failure has been told. One from the disk cache is new to this process. */
const told = new WeakSet<object>();

/** Warns of failed checks of importance `warn`, once for each value. Those of importance `fail` throw instead. */
export const checkWarnings: LifecycleHooks = {
  afterNode({ node, value, status }) {
    if (node.role !== "check" || node.tags["cellflow.importance"] === "fail") return;
    if (isObject(value) && told.has(value) && status === "reused") return;
    if (isObject(value)) told.add(value);
    // Inside a fan-out there is a result per item.
    for (const result of [value].flat(8) as (CheckResult | undefined)[]) {
      if (result?.passes === false) console.warn(`The check ${node.name} failed: ${result.message}`);
    }
  },
};
