// Tables, charts, graphs and diffs at sizes far above what they show.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import pl from "nodejs-polars";
import { describeDiff, diffValues } from "../../dist/src/diff/index.js";
import { buildGraph } from "../../dist/src/graph/build.js";
import { defineModule } from "../../dist/src/modules/define.js";
import { chart } from "../../dist/src/render/chart/index.js";
import { renderGraph } from "../../dist/src/render/graph/index.js";
import { toBundle } from "../../dist/src/render/value.js";
import { collectGarbage, median, range, timed } from "./harness/measure.mjs";

const FLIGHTS = new URL("../../node_modules/vega-datasets/data/flights-3m.parquet", import.meta.url);

/** The median time of five runs, and the last result. */
async function timedRuns(work, before = () => {}) {
  const times = [];
  let ms, result;
  for (const run of range(5)) {
    await before();
    [ms, result] = await timed(() => work(run));
    times.push(ms);
  }
  return [median(times), result];
}

/** Each node needs two of the hundred before it. Another seed gives another shape, so no layout is reused. */
function tangle(nodes, modules, seed) {
  const before = (index) => `n${index - 1 - ((seed = (seed * 48271) % 2147483647) % Math.min(index, 100))}`;
  const node = (index) => [
    `n${index}`,
    new Function(...new Set(index ? [before(index), before(index)] : []), ""),
  ];
  const size = nodes / modules;
  const functions = (module) => Object.fromEntries(range(size).map((index) => node(module * size + index)));
  return buildGraph(range(modules).map((module) => defineModule(`m${module}`, functions(module))));
}

export default async function benchmark() {
  const rows = [];
  const flights = pl.readParquet(fileURLToPath(FLIGHTS));
  const wide = pl.DataFrame(
    range(1000).map((column) =>
      pl.Series(
        `c${column}`,
        range(1000).map((row) => Math.sin(row * column)),
      ),
    ),
  );
  for (const [name, data, shape] of [
    ["1M rows", flights.head(1e6), "1,000,000 rows × 5 columns"],
    ["1,000 columns", wide, "1,000 rows × 1,000 columns"],
    [
      "1M records",
      range(1e6).map((id) => ({ id, half: id / 2, kind: `k${id % 7}` })),
      "1,000,000 records × 3 fields",
    ],
  ]) {
    const [ours, bundle] = await timedRuns(() => toBundle(data));
    assert.ok(bundle["text/plain"].includes(shape));
    rows.push({ work: `show a table of ${name}`, ours, unit: "ms", limit: 100 });
    const size = Buffer.byteLength(JSON.stringify(bundle)) / 1000;
    rows.push({ work: `size of a table of ${name}`, ours: size, unit: "KB", limit: 100 });
  }

  for (const modules of [1, 20]) {
    const graphs = range(5).map((run) => tangle(1000, modules, run + 1));
    const [ours, bundle] = await timedRuns(async (run) => (await renderGraph(graphs[run])).bundle);
    assert.match(bundle["text/plain"], /nodes are collapsed into/);
    rows.push({
      work: `draw 1,000 nodes in ${modules} module${modules > 1 ? "s" : ""}`,
      ours,
      unit: "ms",
      limit: 1000,
    });
  }

  const histogram = {
    mark: "bar",
    encoding: { x: { field: "distance", bin: true }, y: { aggregate: "count" } },
  };
  const [charting, drawn] = await timedRuns(() => toBundle(chart(flights, histogram)));
  const { values } = drawn["application/vnd.vegalite.v5+json"].data;
  assert.equal(
    values.reduce((sum, { field1 }) => sum + field1, 0),
    3e6,
  );
  rows.push({ work: "chart a histogram of 3M rows", ours: charting, unit: "ms" });

  const count = (condition) => flights.filter(condition).height.toLocaleString("en-US");
  for (const [name, after, expected] of [
    [
      "a changed column",
      flights.withColumns(pl.col("delay").abs()),
      `${count(pl.col("delay").lt(0))} cells changed`,
    ],
    [
      "a filter",
      flights.filter(pl.col("distance").gtEq(300)),
      `${count(pl.col("distance").lt(300))} removed`,
    ],
    ["a sort", flights.sort("delay"), "reordered"],
  ]) {
    const [ours, diff] = await timedRuns(() => diffValues(flights, after), collectGarbage);
    assert.ok(describeDiff(diff).endsWith(`rows · ${expected}`), describeDiff(diff));
    rows.push({ work: `diff 3M rows after ${name}`, ours, unit: "ms" });
  }
  return rows;
}
