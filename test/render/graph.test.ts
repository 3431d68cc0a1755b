import { Graphviz } from "@hpcc-js/wasm-graphviz";
import { describe, expect, it } from "vitest";
import { buildGraph } from "../../src/graph/build.js";
import type { Graph, NodeStatus } from "../../src/graph/graph.js";
import { checkOutput, config, decorate, mutate } from "../../src/modifiers/index.js";
import { defineModule } from "../../src/modules/define.js";
import type { AnyFunction } from "../../src/modules/module.js";
import { type GraphOptions, renderGraph } from "../../src/render/graph/index.js";
import { escapeMarkup, oneLine } from "../../src/render/text.js";
import { COLORS } from "../../src/render/theme.js";
import { elementsOf, HOSTILE } from "./markup.js";

const fn = (...parameters: string[]) => new Function(...parameters, "return 1") as AnyFunction;
const shop = defineModule("shop", {
  price: fn("path"),
  tax__us: decorate(fn(), config.when({ region: "US" })),
  total: fn("price", "tax", "currency"),
  unrelated: fn(),
});
const report = defineModule("report", { summary: decorate(fn("total"), checkOutput({ range: [0, 9] })) });
const sale = defineModule("sale", { _halve: decorate(fn("price"), mutate("price")) });
const graph = buildGraph([shop, report, sale], { config: { region: "US", currency: "USD" } });

/** Each box's classes by its name. */
async function boxesOf(options: GraphOptions, drawn: Graph = graph) {
  const { svg } = await renderGraph(drawn, options);
  const boxes = svg.matchAll(/<g class="box ([^"]+)".*?<text[^>]*>([^<]*)/gs);
  return Object.fromEntries([...boxes].map(([, classes, name]) => [name, classes]));
}
const namesOf = async (options: GraphOptions) =>
  Object.keys(await boxesOf(options))
    .sort()
    .join(" ");

describe("a drawing", () => {
  it("tells each kind of box and each state apart", async () => {
    const statuses = new Map<string, NodeStatus>([
      ["price", { state: "fresh", milliseconds: 12 }],
      ["total", { state: "stale", reason: "price changed" }],
      ["summary", { state: "failed" }],
    ]);
    const options = { statuses, overrides: { unrelated: 3 }, inputs: { path: "a.csv" } };
    expect(await boxesOf(options)).toEqual({
      path: "input",
      region: "config",
      currency: "config",
      "price.raw": "step",
      "price.with_halve": "mutation",
      price: "node fresh",
      tax: "node",
      total: "node stale",
      unrelated: "override",
      summary_raw: "step",
      summary_range_validator: "check",
      summary: "node failed",
    });
    const { svg } = await renderGraph(graph, options);
    for (const text of [
      ">variant us<",
      ">= &#39;US&#39;<",
      ">from sale<",
      "fresh, took 12 ms",
      "price changed",
    ]) {
      expect(svg).toContain(text);
    }
  });

  it("has a legend of only what it holds", async () => {
    const { svg } = await renderGraph(graph, { upstream: ["tax"] });
    expect(svg.split('class="legend"')[1]!.match(/(?<=>)\w+(?=<\/text)/g)).toEqual(["node", "config"]);
  });

  it("has a legend in the colours that are drawn", async () => {
    const strokesInLegend = async (stale: string[]) => {
      const statuses = new Map<string, NodeStatus>(stale.map((name) => [name, { state: "stale" }]));
      const { svg } = await renderGraph(graph, { upstream: ["tax"], statuses });
      return /class="legend".*?stroke="(#\w+)"/.exec(svg)![1];
    };
    expect([await strokesInLegend([]), await strokesInLegend(["tax"])]).toEqual([COLORS.blue, COLORS.amber]);
  });

  it("reads as plain text, and keeps an image for pages that strip SVG", async () => {
    const { bundle } = await renderGraph(graph, { path: ["tax", "total"] });
    expect(bundle["text/plain"]).toBe(
      "shop:\n  tax ← region\n  total ← tax, currency\nregion (config)\ncurrency (config)",
    );
    expect(bundle["text/html"]).toMatch(/<img src="data:image\/svg\+xml;base64,.*<svg /);
  });

  it("says so when there is nothing to draw", async () => {
    expect((await renderGraph(buildGraph([]))).bundle["text/plain"]).toBe("There are no nodes to draw.");
  });

  it("writes the format that a file's name ends in", async () => {
    const drawing = await renderGraph(graph);
    expect(["a.SVG", "a.dot", "a.mmd"].map((path) => drawing.contentsFor(path).slice(0, 4))).toEqual([
      "<svg",
      "digr",
      "flow",
    ]);
    expect(() => drawing.contentsFor("a.png")).toThrow(/\.svg, \.dot or \.mmd/);
  });
});

describe("a selection", () => {
  it("takes what is upstream, downstream, or on a path", async () => {
    expect(await namesOf({ upstream: ["price"] })).toBe("path price price.raw price.with_halve");
    expect(await namesOf({ downstream: ["summary_raw"] })).toBe(
      "summary summary_range_validator summary_raw",
    );
    expect(await namesOf({ path: ["price", "summary_raw"] })).toBe("currency price summary_raw total");
  });

  it("stops a run at its overrides", async () => {
    expect(await namesOf({ execution: ["total"], overrides: { price: 1 } })).toBe(
      "currency price region tax total",
    );
  });

  it("shows a module with its neighbours, and its mutations with their targets", async () => {
    expect(await namesOf({ module: "report" })).toBe("summary summary_range_validator summary_raw total");
    expect(await namesOf({ module: "sale" })).toBe("path price price.raw price.with_halve total");
  });

  it("suggests what was meant", async () => {
    await expect(renderGraph(graph, { module: "shpo" })).rejects.toThrow('Did you mean "shop"');
    await expect(renderGraph(graph, { upstream: ["totl"] })).rejects.toThrow('Did you mean "total"');
    await expect(renderGraph(graph, { path: ["total", "tax"] })).rejects.toThrow('one from "tax" to "total"');
  });
});

describe("collapsing", () => {
  function large(modules: number, needs: (index: number) => string[]): Graph {
    const size = 1000 / modules;
    const functions = (first: number) =>
      Object.fromEntries(
        Array.from({ length: size }, (_, index) => [`n${first + index}`, fn(...needs(first + index))]),
      );
    return buildGraph(
      Array.from({ length: modules }, (_, index) => defineModule(`m${index}`, functions(index * size))),
    );
  }
  const chain = (index: number) => (index === 0 ? [] : [`n${index - 1}`]);
  const tangle = (index: number) =>
    index < 10 ? [] : [...new Set([`n${((index * 7919) % 997) % index}`, `n${index - 10}`])];

  it("folds steps and checks into their nodes when asked", async () => {
    expect(await namesOf({ collapse: true })).toBe("currency path price region summary tax total unrelated");
    expect((await renderGraph(graph, { collapse: true })).svg).toMatch(/>1 mutation<.*>1 check</s);
  });

  it.each([
    ["a chain in one module", 1, chain, "1,000 nodes are collapsed into 10 stages, by depth."],
    ["a chain over 20 modules", 20, chain, "1,000 nodes are collapsed into 20 modules."],
    ["a tangle over 50 modules", 50, tangle, "1,000 nodes are collapsed into 50 modules."],
    ["a module for each node", 1000, chain, "1,000 nodes are collapsed into 10 stages, by depth."],
    [
      "nodes that each have an input",
      1,
      (index: number) => [`in${index}`],
      "1,000 nodes are collapsed into 2 stages, by depth.",
    ],
  ])("keeps %s readable, and says how", async (_, modules, needs, note) => {
    const drawing = await renderGraph(large(modules, needs));
    expect(drawing.svg).toContain(note);
    expect(drawing.svg.match(/class="box/g)!.length).toBeLessThanOrEqual(80);
  });

  it("keeps in sight the node that was asked for, and a failure inside a group", async () => {
    const statuses = new Map<string, NodeStatus>([["n3", { state: "failed" }]]);
    const boxes = await boxesOf({ upstream: ["n900"], statuses }, large(20, chain));
    expect(boxes).toMatchObject({ n900: "node", m0: "group failed", m1: "group" });
  });

  it("draws every node when told to", async () => {
    expect(Object.keys(await boxesOf({ collapse: false, upstream: ["n199"] }, large(1, chain)))).toHaveLength(
      200,
    );
  });
});

describe("users' text", async () => {
  const base = graph.nodes.get("price.raw")!;
  const dependencies = [{ name: `${HOSTILE}2`, parameter: "a", optional: false }];
  const node = {
    ...base,
    name: HOSTILE,
    type: HOSTILE,
    doc: HOSTILE,
    module: HOSTILE,
    tags: { [HOSTILE]: HOSTILE },
    partOf: undefined,
    dependencies,
  };
  const drawing = await renderGraph(
    { ...graph, nodes: new Map([[HOSTILE, node]]) },
    { inputs: { [`${HOSTILE}2`]: HOSTILE } },
  );

  it("stays text in SVG", () => {
    expect([...elementsOf(drawing.svg)].sort()).toEqual(["g", "path", "rect", "svg", "text", "title"]);
    expect(drawing.svg).not.toContain("\0");
  });

  it("stays text in DOT, as Graphviz reads it", async () => {
    const svg = (await Graphviz.load()).layout(drawing.dot, "svg");
    const texts = svg.match(/(?<=<text[^>]*>)[^<]+/g)!.filter((text) => !text.includes("…"));
    const spelled = escapeMarkup(oneLine(HOSTILE));
    expect(texts).toEqual([spelled, spelled, `${spelled}2`]);
    expect(svg.match(/class="edge"/g)).toHaveLength(1);
  });

  it("stays text in Mermaid", () => {
    const labels = drawing.mermaid.match(/"[^"]*"/g)!;
    expect(labels).toHaveLength(3);
    for (const label of labels) expect(label.replace(/#\d+;|<br>/g, "")).toMatch(/^"[\w .,=]+"$/);
  });
});
