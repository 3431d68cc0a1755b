// Turns the events of one cell's run into its steps.
import { isDeepStrictEqual } from "node:util";
import type { FileReads, FileWrite } from "../../src/tracking/file-reads.js";
import type { Change } from "../flow/change.js";
import type { RunEvent } from "../session/events.js";
import type { CellRequest } from "../session/host.js";
import type { FlowView } from "../session/view.js";
import { contributionsOf } from "./contributions.js";
import { isEffect, type CellRun, type CellStep, type Effect, type LiveLine } from "./snapshot.js";
import { tick, Use, type NodeFiles } from "./use.js";
import type { VariableTracker } from "./variables.js";

export class Recorder {
  readonly steps: CellStep[] = [];
  readonly liveLines: LiveLine[] = [];
  writes = new Map<string, FileWrite>();
  readonly #nodeFiles = new Map<string, FileReads>();

  constructor(
    private readonly view: FlowView,
    private readonly tracker: VariableTracker,
  ) {}

  get uses(): Use[] {
    return this.steps.flatMap((step) => (step.type === "use" ? step.use : []));
  }

  hear(event: RunEvent): void {
    const { steps, tracker, view } = this;
    switch (event.type) {
      case "use":
        return void steps.push({
          type: "use",
          use: new Use(event, view, tracker.versions),
        });
      case "declare":
        return void steps.push(tracker.declared(event.name));
      case "beforeCode":
        return tracker.beforeCode(event.reads);
      case "afterCode":
        return void steps.push(...tracker.afterCode(event.instance, event.reads));
      case "afterNode":
        if (event.files) this.#nodeFiles.set(event.node.identity, event.files);
        return;
      case "change":
        return this.#hearChange(event);
    }
  }

  /** If the run only gave variables the values that `former` gave them, updates that in place, and says so. */
  foldInto(former: CellRun, { code, label, count }: CellRequest): boolean {
    const isRepeat = (step: CellStep, index: number) => {
      const old = former.steps[index];
      if (step.type === "use")
        return (
          old?.type === "use" &&
          step.use.nodes.length + step.use.reached.files.size === 0 &&
          isDeepStrictEqual(old.use.reached.versions, step.use.reached.versions)
        );
      return (
        step.type === "bind" &&
        old?.type === "bind" &&
        old.binding.name === step.binding.name &&
        old.binding.version === step.binding.version
      );
    };
    if (this.writes.size > 0 || former.writes?.size) return false;
    if (former.code !== code || former.steps.length !== this.steps.length || !this.steps.every(isRepeat))
      return false;
    for (const [index, old] of former.steps.entries()) {
      const step = this.steps[index];
      if (old.type === "bind" && step?.type === "bind") this.tracker.renew(old.binding, step.binding);
    }
    Object.assign(former, { label, count });
    return true;
  }

  /** `known`: the files of the nodes that the run did not have to look at. */
  finish(
    { code, label, count }: CellRequest,
    known: NodeFiles,
    failure: string | undefined,
    former: CellRun | undefined,
  ): CellRun {
    for (const use of this.uses) use.nodeFiles = [this.#nodeFiles, known];
    const steps = failure === undefined ? this.steps : [...this.#leftOvers(former), ...this.steps];
    const { writes, liveLines, uses } = this;
    // A node that was reused wrote its files in an earlier run.
    for (const [path, write] of former?.writes ?? [])
      if (!writes.has(path) && uses.some(({ files }) => files.get(path) === write.after))
        writes.set(path, write);
    return { code, label, count, steps, failure, writes, liveLines };
  }

  #hearChange({ cause, difference, retired, forgotten }: Change): void {
    if (forgotten?.length) this.steps.push({ type: "forget", nodes: forgotten, at: tick() });
    if (cause.kind === "retire" || cause.kind === "forget" || cause.kind === "reevaluate") return;
    if ("entries" in cause)
      return void this.steps.push({ type: "move", direction: cause.kind, count: cause.entries.length });
    if (cause.kind === "register")
      contributionsOf(cause.module, cause.module.role === "flow" ? this.view.flow.graph.config : undefined);
    this.steps.push({ type: "edit", edit: cause, change: { cause, difference, retired } });
  }

  /** A run that fails leaves in force what it did not get to replace. */
  #leftOvers(former: CellRun | undefined): Effect[] {
    const subjectOf = (effect: Effect) =>
      effect.type === "bind"
        ? `variable ${effect.binding.name}`
        : effect.type === "mutate"
          ? undefined
          : "flow";
    const replaced = new Set([undefined, ...this.steps.filter(isEffect).map(subjectOf)]);
    return (former?.steps ?? [])
      .filter(isEffect)
      .flatMap((effect) => (replaced.has(subjectOf(effect)) ? [] : { ...effect, isLeftOver: true }));
  }
}
