import { getOrInsert, groupBy } from "../../src/base/collections.js";
import type { Graph } from "../../src/graph/graph.js";
import { downstreamOf } from "../../src/graph/queries.js";
import { listed } from "../../src/render/text.js";
import type { Change } from "../flow/change.js";
import { isKnownName, type Flow } from "../flow/flow.js";
import { describeCause, describeDifference, namedLists } from "./describe-change.js";
import type { FlowEditor } from "./editor.js";
import type { Tally } from "./tally.js";
import type { FlowView } from "./view.js";

/** Listens to a run's changes, and tells each in one line. */
export class QuietLine {
  #untold: Change | undefined;

  constructor(
    private readonly view: FlowView,
    private readonly editor: FlowEditor,
  ) {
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
    const { place } = this.editor;
    const above = place?.shownAbove([...changed, ...removed, ...keys]) ?? [];
    const parts = [
      ...describeDifference(difference),
      ...namedLists({ "now stale:": stale }),
      ...(tally?.describe() ?? []),
      ...remarks,
      ...(above.length > 0 ? [`cells above show ${listed(above)} without this`] : []),
    ];
    const heading = describeCause(change);
    const { cause } = change;
    const mutator =
      cause.kind === "register" && stepNumbers(this.view.flow.graph).has(cause.module.name)
        ? cause.module.name
        : undefined;
    const render = ({ graph }: Flow) => {
      const all = [...parts, ...(stepNumbers(graph).get(mutator) ?? [])];
      return all.length > 0 ? `${heading}${heading.includes(":") ? " ·" : ":"} ${all.join(" · ")}` : heading;
    };
    if (place && mutator !== undefined) place.sayLive(render);
    else this.view.out.say(render(this.view.flow));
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

const numbered = new WeakMap<Graph, Map<string | undefined, string[]>>();

/** For each module that mutates, which of several steps it is: "2 of 3 on price". */
function stepNumbers(graph: Graph): ReadonlyMap<string | undefined, readonly string[]> {
  return getOrInsert(numbered, graph, () => numberSteps(graph));
}

function numberSteps({ mutations }: Graph): Map<string, string[]> {
  const byModule = new Map(mutations.map(({ module }): [string, string[]] => [module, []]));
  const byTarget = groupBy(mutations, ({ state, target }) => (state === "applied" ? target : []));
  for (const [target, steps] of byTarget) {
    const modules = steps.map(({ module }) => module);
    for (const module of modules.length > 1 ? new Set(modules) : []) {
      const [first, last] = [modules.indexOf(module) + 1, modules.lastIndexOf(module) + 1];
      byModule
        .get(module)
        ?.push(`${first === last ? first : `${first} to ${last}`} of ${modules.length} on ${target}`);
    }
  }
  return byModule;
}
