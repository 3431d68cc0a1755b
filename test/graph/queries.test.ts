import { expect, it } from "vitest";
import type { Graph } from "../../src/graph/graph.js";
import type { FlowNode } from "../../src/graph/node.js";
import { downstreamOf, pathBetween, upstreamOf } from "../../src/graph/queries.js";

function graphOf(edges: [string, ...string[]][]): Graph {
  const nodes = edges.map(
    ([name, ...needs]) =>
      ({ name, dependencies: needs.map((each) => ({ name: each })) }) as unknown as FlowNode,
  );
  return { nodes: new Map(nodes.map((node) => [node.name, node])), config: {} } as unknown as Graph;
}

const names = (nodes: FlowNode[]) => nodes.map(({ name }) => name).join(" ");
const diamond = graphOf([
  ["end", "right", "left"],
  ["left", "top"],
  ["right", "top", "side"],
  ["top", "input"],
  ["side"],
  ["other", "top"],
]);

it("lists each node once, after its dependencies", () => {
  expect(names(upstreamOf(diamond, ["end"]))).toBe("top side right left end");
  expect(names(upstreamOf(diamond, ["end"], (name) => name === "right"))).toBe("right top left end");
  expect(names(downstreamOf(diamond, ["input"]))).toBe("top left right other end");
  expect(names(pathBetween(diamond, "top", "end"))).toBe("top right left end");
  expect(pathBetween(diamond, "end", "top")).toEqual([]);
});

it("suggests the nearest for an unknown name", () => {
  expect(() => downstreamOf(diamond, ["lfet"])).toThrow('There is no node "lfet". Did you mean "left"?');
});

it("walks a chain of 100,000 nodes", () => {
  const chain = graphOf(Array.from({ length: 100_000 }, (_, index) => [`n${index + 1}`, `n${index}`]));
  const walks = [
    upstreamOf(chain, ["n100000"]),
    downstreamOf(chain, ["n0"]),
    pathBetween(chain, "n1", "n100000"),
  ];
  expect(walks.map(({ length }) => length)).toEqual([100_000, 100_000, 100_000]);
});
