import { messageOf } from "../../src/base/errors.js";
import { uniqueName } from "../../src/base/hash.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import { noteBundle } from "../../src/render/report.js";
import type { Flow } from "../flow/flow.js";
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
  shown?: {
    readonly flow: Flow;
    readonly versions: string;
    readonly isFresh: boolean;
    readonly text: string;
  };
}

const STOPPED = "This output is no longer kept up to date.";

/** The outputs that are updated in place. */
export class Watches {
  private watches: Watch[] = [];

  get isEmpty(): boolean {
    return this.watches.length === 0;
  }

  async add({ view, cell }: Run, key: string, nodes: readonly string[], draw: Watch["draw"]): Promise<void> {
    const watch: Watch = { id: uniqueName(), key, nodes, draw, cellId: cell.cellId };
    await this.show(view, watch);
    this.stop(view.out, (other) => other.key === key && other.cellId === undefined);
    this.watches.push(watch);
  }

  /** An output that would otherwise go stale unseen is replaced by a note. Returns how many there were. */
  stop(out: Output, picks: (watch: Watch) => boolean = () => true): number {
    const stopped = this.watches.filter(picks);
    this.watches = this.watches.filter((watch) => !stopped.includes(watch));
    for (const { id } of stopped) out.display(noteBundle(STOPPED), { id, update: true });
    return stopped.length;
  }

  /** The cells are deleted or running again, so their outputs are gone. */
  forgetCells(cellIds: readonly (string | undefined)[]): void {
    this.watches = this.watches.filter(({ cellId }) => cellId === undefined || !cellIds.includes(cellId));
  }

  async update(view: FlowView): Promise<void> {
    const { signal } = view;
    const failure = await view.refresh().then(
      () => undefined,
      (error: unknown) => ({ error }),
    );
    for (const watch of this.watches) {
      if (signal?.aborted) return;
      const { flow, versions, isFresh } = this.standing(view, watch);
      if (failure || versions !== watch.shown?.versions || (flow !== watch.shown.flow && !isFresh))
        await this.show(view, watch, failure);
    }
  }

  private standing(view: FlowView, { nodes }: Watch) {
    const statuses = view.statuses(nodes);
    const own = nodes.map((name) => statuses.get(name));
    // An input has no status, and a failure may lie upstream.
    const { variables } = view.evaluator.scope;
    const { fingerprints } = view.memory;
    const isFresh = own.every((status) => status?.version !== undefined);
    const upstream = isFresh
      ? []
      : [
          ...statuses.values(),
          ...nodes.map((name) => variables.has(name) && fingerprints.of([view.evaluator.peek(name)]).hash),
        ];
    return {
      flow: view.flow,
      isFresh,
      versions: JSON.stringify([own.map((status) => status?.version), upstream]),
    };
  }

  private async show(view: FlowView, watch: Watch, failure?: { error: unknown }): Promise<void> {
    const { signal, out } = view;
    const explain = (error: unknown) => noteBundle(messageOf(error), "warning");
    const bundle = failure ? explain(failure.error) : await watch.draw(view).catch(explain);
    signal?.throwIfAborted();
    const text = JSON.stringify(bundle);
    if (text !== watch.shown?.text) out.display(bundle, { id: watch.id, update: watch.shown !== undefined });
    watch.shown = { ...this.standing(view, watch), text, ...(failure && { versions: "" }) };
  }
}
