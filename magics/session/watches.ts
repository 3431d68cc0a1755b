import { messageOf } from "../../src/base/errors.js";
import { uniqueName } from "../../src/base/hash.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import { noteBundle } from "../../src/render/report.js";
import { changedDependency } from "../flow/evaluated-module.js";
import type { Flow } from "../flow/flow.js";
import { hasOtherParts } from "../flow/state.js";
import type { Host } from "./host.js";
import { lineageOf } from "./lineage.js";
import type { Output } from "./output.js";
import type { Run } from "./run.js";
import type { FlowView } from "./view.js";

interface Watch {
  readonly id: string;
  /** What it shows, to tell a new watch that replaces it when the front end sends no cell ids. */
  readonly key: string;
  readonly cellId: string | undefined;
  readonly nodes: readonly string[];
  readonly draw: (view: FlowView) => Promise<MimeBundle>;
  /** Why it does not show the current values. */
  problem?: string;
  bundle?: MimeBundle;
  /** How its nodes stood when it was last drawn. */
  shown?: Standing;
}

interface Standing {
  readonly flow: Flow;
  readonly versions: string;
  readonly isFresh: boolean;
}

const STOPPED = "This output is no longer kept up to date.";
const INTERRUPTED =
  "This output is out of date: its update was interrupted. It resumes at the next change to its nodes, or when its cell runs.";

/** The reason of an abort that only makes way for a cell. The watch is drawn later. */
export class Postponed extends Error {}

/** The outputs that are updated in place. */
export class Watches {
  /** Is called when a watch gains or loses its problem. */
  onChange = () => {};
  /** Whether the cell is there to be seen. */
  isShown: (cellId: string | undefined) => boolean = () => true;
  private watches: Watch[] = [];
  private readonly postponed = new WeakSet<Watch>();

  get isEmpty(): boolean {
    return this.watches.length === 0;
  }

  of(cellId: string): readonly Pick<Watch, "nodes" | "problem">[] {
    return this.watches.filter((watch) => watch.cellId === cellId);
  }

  /** On a page a watch sees all the cells, so it is drawn by the update that follows this one. */
  async add(
    { view, cell, editor }: Run,
    key: string,
    nodes: readonly string[],
    draw: Watch["draw"],
  ): Promise<void> {
    const watch: Watch = { id: uniqueName(), key, nodes, draw, cellId: cell.cellId };
    if (editor.place) this.display(view.out, watch, noteBundle(`Computing ${nodes.join(", ")}…`));
    else await this.show(view, watch);
    this.stop(view.out, (other) => other.key === key && other.cellId === undefined);
    this.watches.push(watch);
  }

  /** An output that would otherwise go stale unseen is replaced by a note. Returns how many there were. */
  stop(out: Output, picks: (watch: Watch) => boolean = () => true): number {
    const stopped = this.watches.filter(picks);
    this.watches = this.watches.filter((watch) => !stopped.includes(watch));
    for (const watch of stopped) this.display(out, watch, noteBundle(STOPPED));
    return stopped.length;
  }

  /** The cells are deleted or running again, so their outputs are gone. */
  forgetCells(cellIds: readonly (string | undefined)[]): void {
    this.watches = this.watches.filter(({ cellId }) => cellId === undefined || !cellIds.includes(cellId));
  }

  /** For a front end that has lost the updates. */
  resend(display: Host["display"]): void {
    for (const { id, bundle } of this.watches)
      if (bundle) display(bundle, { id, update: true, isLive: true });
  }

  /** Gives the watches that are behind a problem, and says whether there are any. It runs no user code. */
  review(view: FlowView): boolean {
    const { flow, memory, evaluator } = view;
    if (this.isEmpty) return false;
    memory.fingerprints.refresh();
    const mayChange =
      evaluator.loader.hasChanges ||
      flow.state.modules.some(
        (module) =>
          module.isEnabled &&
          (hasOtherParts(module) || changedDependency(module.evaluated, memory.fingerprints)),
      );
    const behind = this.watches.filter((watch) => this.isShown(watch.cellId) && this.isBehind(view, watch));
    for (const watch of behind) this.setProblem(watch, "it is being updated");
    return mayChange || behind.length > 0;
  }

  async update(view: FlowView): Promise<void> {
    const failure = await view.refresh().then(
      () => undefined,
      (error: unknown) => ({ error }),
    );
    // A watch that was postponed is slow, so the others go first.
    const isSlow = (watch: Watch) => +this.postponed.has(watch);
    for (const watch of this.watches.toSorted((a, b) => isSlow(a) - isSlow(b))) {
      if (view.signal?.aborted) return;
      if (this.isShown(watch.cellId) && (failure || this.isBehind(view, watch)))
        await this.show(view, watch, failure);
      else if (watch.problem !== INTERRUPTED) this.setProblem(watch, undefined);
    }
  }

  private isBehind(view: FlowView, { nodes, shown, problem }: Watch): boolean {
    const { flow, versions, isFresh } = standingOf(view, nodes);
    if (!shown || versions !== shown.versions) return true;
    if (isFresh || flow === shown.flow) return false;
    // Its nodes have no versions to compare. After an interrupt, only a change upstream is worth another try.
    return problem !== INTERRUPTED || lineageOf(nodes, flow, view) !== lineageOf(nodes, shown.flow, view);
  }

  private async show(view: FlowView, watch: Watch, failure?: { error: unknown }): Promise<void> {
    const { signal, out } = view;
    const explain = (error: unknown) => noteBundle(messageOf(error), "warning");
    // Interrupted work may never settle, so the signal has to tell.
    const interrupted = () => {
      if (signal?.reason instanceof Postponed) return void this.postponed.add(watch);
      watch.shown = standingOf(view, watch.nodes);
      this.setProblem(watch, INTERRUPTED);
      if (watch.bundle) this.display(out, watch, noteBundle(INTERRUPTED, "warning"));
    };
    signal?.addEventListener("abort", interrupted);
    const bundle = failure ? explain(failure.error) : await watch.draw(view).catch(explain);
    signal?.removeEventListener("abort", interrupted);
    signal?.throwIfAborted();
    this.display(out, watch, bundle);
    watch.shown = { ...standingOf(view, watch.nodes), ...(failure && { versions: "" }) };
    this.setProblem(watch, failure && messageOf(failure.error).split("\n", 1)[0]);
  }

  private display(out: Output, watch: Watch, bundle: MimeBundle): void {
    if (JSON.stringify(bundle) !== JSON.stringify(watch.bundle))
      out.display(bundle, {
        id: watch.id,
        update: watch.bundle !== undefined,
        isLive: watch.cellId !== undefined,
      });
    watch.bundle = bundle;
  }

  private setProblem(watch: Watch, problem: string | undefined): void {
    if (watch.problem !== (watch.problem = problem)) this.onChange();
  }
}

function standingOf(view: FlowView, nodes: readonly string[]): Standing {
  const { evaluator, memory, flow } = view;
  const statuses = view.statuses(nodes, flow, true);
  const own = nodes.map((name) => statuses.get(name));
  const isFresh = own.every((status) => status?.version !== undefined);
  // An input has no status, and a failure may lie upstream.
  const hashOf = (name: string) =>
    evaluator.scope.variables.has(name) && memory.fingerprints.of([evaluator.peek(name)]).hash;
  const upstream = isFresh ? [] : [...view.statuses(nodes).values(), ...nodes.map(hashOf)];
  return { flow, isFresh, versions: JSON.stringify([own.map((status) => status?.version), upstream]) };
}
