import { groupBy } from "../../src/base/collections.js";
import type { Graph } from "../../src/graph/graph.js";
import { upstreamOf } from "../../src/graph/queries.js";
import { formatDuration, listed } from "../../src/render/text.js";
import { timelineBundle } from "../../src/render/timeline.js";
import type { Span } from "../session/timeline.js";
import type { Magic } from "./magic.js";
import { requireNames } from "./results.js";

const MOST_ROWS = 60;

/** The chain of dependencies that took the most time, which no number of workers could shorten. */
function longestPath(spans: readonly Span[], graph: Graph): Span[] {
  const byName = new Map(spans.map((span) => [span.name, span]));
  const best = new Map<string, { total: number; from: string | undefined }>();
  const totalOf = (name: string | undefined) => (name === undefined ? 0 : (best.get(name)?.total ?? 0));
  const slowest = (names: Iterable<string>) =>
    [...names].reduce<string | undefined>((a, b) => (totalOf(b) > totalOf(a) ? b : a), undefined);
  for (const { name, dependencies } of upstreamOf(graph, [...byName.keys()])) {
    const from = slowest(dependencies.map((edge) => edge.name));
    best.set(name, { from, total: totalOf(from) + (byName.get(name)?.milliseconds ?? 0) });
  }
  const path: Span[] = [];
  for (let name = slowest(best.keys()); name !== undefined; name = best.get(name)?.from)
    if (byName.has(name)) path.push(byName.get(name)!);
  return path.reverse();
}

const timeOf = (spans: readonly Span[]) => spans.reduce((total, { milliseconds }) => total + milliseconds, 0);

const inVariant = (text: string, { variant }: Span) => (variant ? `${text} (${variant})` : text);

export const profile: Magic = {
  kind: "line",
  name: "profile",
  usage: "[NODE...]",
  summary:
    "Shows the last run that computed something as a timeline: each node's time and size, and the longest path.",
  details: "Given nodes, it brings them up to date first, and shows only what they need.",
  example: "%profile revenue",
  isReadOnly: true,
  async run({ words }, { view, out }) {
    const outputs = requireNames(words, view);
    await view.refresh();
    if (outputs.length > 0) await view.compute(outputs, { returnsNothing: true, skipsVerified: false });
    const { graph } = view.flow;
    const needed = new Set(upstreamOf(graph, outputs).map(({ name }) => name));
    const all = view.session.timeline.spans;
    const spans = all.filter(({ name }) => (outputs.length > 0 ? needed : graph.nodes).has(name));
    if (spans.length === 0)
      return out.say(
        outputs.length > 0
          ? `The last run did not compute ${listed(outputs)}. %recompute makes a node run again.`
          : all.length > 0
            ? "The last run computed no node of the flow that this cell sees."
            : "No node has run yet.",
      );
    const path = [...groupBy(spans, ({ variant }) => variant).values()]
      .map((own) => longestPath(own, graph))
      .reduce((a, b) => (timeOf(b) > timeOf(a) ? b : a));
    const onPath = new Set(path);
    const slowest = new Set(spans.toSorted((a, b) => b.milliseconds - a.milliseconds).slice(0, MOST_ROWS));
    const rows = spans.filter((span) => slowest.has(span)).sort((a, b) => a.start - b.start);
    const sum = (some: readonly Span[]) => formatDuration(timeOf(some));
    const caption = [
      spans.length > rows.length && `The ${rows.length} slowest of ${spans.length}`,
      `${sum(spans)} in nodes`,
      path[0] &&
        `${inVariant("longest path", path[0])}, ${sum(path)}: ${path.length > 8 ? `${path.length} nodes, down to ${path.at(-1)!.name}` : path.map(({ name }) => name).join(" → ")}`,
    ];
    out.display(
      timelineBundle(
        rows.map((span) => ({
          ...span,
          name: inVariant(span.name, span),
          isOnLongestPath: onPath.has(span),
        })),
        caption.filter(Boolean).join(" · "),
      ),
    );
  },
};
