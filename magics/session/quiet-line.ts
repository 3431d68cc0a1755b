import { downstreamOf } from "../../src/graph/queries.js";
import type { Change } from "../flow/change.js";
import { isKnownName } from "../flow/flow.js";
import { describeCause, describeDifference, namedLists } from "./describe-change.js";
import type { Tally } from "./tally.js";
import type { FlowView } from "./view.js";

/** Listens to a run's changes, and tells each in one line. */
export class QuietLine {
  #untold: Change | undefined;

  constructor(private readonly view: FlowView) {
    view.events.listen((event) => {
      if (event.type !== "change") return;
      if (event.cause.kind === "reevaluate") return view.out.say(describeCause(event));
      this.tell();
      this.#untold = event;
    });
  }

  /** Tells the latest change, unless it has been told. A command calls this if it has something to add. */
  tell(remarks: readonly string[] = [], tally?: Tally): void {
    const change = this.#untold;
    if (!change) return;
    this.#untold = undefined;
    const { difference, forgotten = [] } = change;
    const { added, changed, removed, keys } = difference;
    const stale = this.#nowStale([...added, ...changed, ...removed, ...keys, ...forgotten], tally);
    const parts = [
      ...describeDifference(difference),
      ...namedLists({ "now stale:": stale }),
      ...(tally?.describe() ?? []),
      ...remarks,
    ];
    const heading = describeCause(change);
    this.view.out.say(
      parts.length > 0 ? `${heading}${heading.includes(":") ? " ·" : ":"} ${parts.join(" · ")}` : heading,
    );
  }

  /** The nodes that had a value, and that a change has left without one. */
  #nowStale(changed: readonly string[], tally?: Tally): string[] {
    const { flow, memory } = this.view;
    const { graph } = flow;
    const roots = changed.filter((name) => isKnownName(graph, name));
    const computed = new Set(tally?.computed);
    const hadValue = new Set<string>();
    const everRan = (name: string) => {
      const node = graph.nodes.get(name);
      return node !== undefined && memory.hasRun(node.identity);
    };
    for (const { name, partOf } of roots.length > 0 ? downstreamOf(graph, roots) : []) {
      const main = partOf ?? name;
      if (!computed.has(main) && (everRan(name) || everRan(`${name}.raw`) || everRan(`${name}_raw`)))
        hadValue.add(main);
    }
    if (hadValue.size === 0) return [];
    const statuses = this.view.statuses([...hadValue], flow, true);
    return [...hadValue].filter((name) => !["fresh", "overridden"].includes(statuses.get(name)?.state ?? ""));
  }
}
