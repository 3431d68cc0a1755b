// What a run shows in the notebook while it goes on.
import type { NodeError } from "../../src/base/errors.js";
import { uniqueName } from "../../src/base/hash.js";
import { progressHooks } from "../../src/driver/progress.js";
import { DataValidationError, type CheckResult } from "../../src/modifiers/checks/result.js";
import { noteBundle, progressBundle, titled } from "../../src/render/report.js";
import { toBundle } from "../../src/render/value.js";
import type { LifecycleHooks } from "../../src/runtime/adapter.js";
import type { Host } from "./host.js";

/** A bar for a long run, which is wiped when the run ends. */
export function progressBar(display: Host["display"]): LifecycleHooks {
  let id: string | undefined;
  return progressHooks({
    draw(progress) {
      const update = id !== undefined;
      display(progressBundle(progress), { id: (id ??= uniqueName()), update });
    },
    finish: () => display({ "text/plain": "", "text/html": "" }, { id, update: true }),
  });
}

/** Failed checks, with their offending rows. A remembered failure is shown as a fresh one is. */
export function checkReports(display: Host["display"]): LifecycleHooks {
  const showRows = (name: string, { rows }: CheckResult) => {
    if (rows)
      display(Promise.resolve(toBundle(rows)).then((table) => titled(`Rows that fail ${name}`, table)));
  };
  return {
    afterNode({ node, value, error }) {
      const cause = (error as NodeError | undefined)?.cause;
      if (cause instanceof DataValidationError) for (const check of cause.checks) showRows(check.name, check);
      if (node.role !== "check" || node.tags["cellflow.importance"] === "fail") return;
      for (const result of [value].flat(8) as (CheckResult | undefined)[]) {
        if (result?.passes !== false) continue;
        display(noteBundle(`The check ${node.name} failed: ${result.message}`, "warning"));
        showRows(node.name, result);
      }
    },
  };
}
