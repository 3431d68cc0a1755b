// What a run shows in the notebook while it goes on.
import type { NodeError } from "../../src/base/errors.js";
import { uniqueName } from "../../src/base/hash.js";
import type { Progress, ProgressView } from "../../src/driver/progress.js";
import { DataValidationError, type CheckResult } from "../../src/modifiers/checks/result.js";
import { noteBundle, progressBundle, titled } from "../../src/render/report.js";
import { toBundle } from "../../src/render/value.js";
import type { LifecycleHooks } from "../../src/runtime/adapter.js";
import type { Host } from "./host.js";
import type { Output } from "./output.js";

/** A bar for a long run, which is wiped when the run ends. */
export class ProgressBar implements ProgressView {
  #id: string | undefined;

  constructor(private readonly display: Host["display"]) {}

  draw(progress: Progress): void {
    const update = this.#id !== undefined;
    this.display(progressBundle(progress), { id: (this.#id ??= uniqueName()), update });
  }

  finish(): void {
    if (this.#id !== undefined)
      this.display({ "text/plain": "", "text/html": "" }, { id: this.#id, update: true });
  }
}

/** The cell in which each failed result was shown. */
const shownIn = new WeakMap<object, string | undefined>();

/** Failed checks, with their offending rows, once for each value. A cell that runs again shows its own again. */
export function checkReports({ display, cellId }: Output): LifecycleHooks {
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
        if (shownIn.has(result) && (cellId === undefined || shownIn.get(result) !== cellId)) continue;
        shownIn.set(result, cellId);
        display(noteBundle(`The check ${node.name} failed: ${result.message}`, "warning"));
        showRows(node.name, result);
      }
    },
  };
}
