import { expect, test } from "vitest";
import { execute } from "../../src/runtime/execute.js";
import { buildGraph } from "../../src/graph/build.js";
import { isolate } from "../../src/values/isolate.js";
import { Memory } from "../../src/runtime/cache/memory.js";
import { moduleOf } from "../driver/flows.js";

const graphOf = async (source) => buildGraph([await moduleOf(source, "m")]);

test(
  "a chain of 100,000 nodes compiles, builds and runs, with and without memory",
  { timeout: 240_000 },
  async () => {
    const links = Array.from({ length: 99_999 }, (_, n) => `function n${n + 1}(n${n}) { return n${n} + 1; }`);
    const graph = await graphOf(`async function n0() { return 1; }\n${links.join("\n")}`);
    for (const memory of [undefined, new Memory()]) {
      expect(await execute(graph, { outputs: ["n99999"], memory })).toEqual({ n99999: 100_000 });
    }
  },
);

test("independent async nodes overlap", async () => {
  const graph = await graphOf(`let open; const gate = new Promise((resolve) => (open = resolve));
    async function waits() { return await gate; }
    async function opens() { open(1); return 2; }
    function both(waits, opens) { return [waits, opens]; }
    function unneeded() { throw new Error("not asked for"); }`);
  expect(await execute(graph, { outputs: ["both"] })).toEqual({ both: [1, 2] });
});

test("after a failure no node starts, and those under way are kept", async () => {
  const graph = await graphOf(`async function slow() { await new Promise(setImmediate); return 1; }
    function broken() { throw new Error("no"); }
    function later(slow) { return slow; }`);
  const outcomes = [];
  const request = {
    memory: new Memory(),
    hooks: [{ afterNode: ({ node, status }) => outcomes.push(`${node.name} ${status}`) }],
  };
  await expect(execute(graph, { ...request, outputs: ["later", "broken"] })).rejects.toThrow(
    'Node "broken" failed: no',
  );
  await execute(graph, { ...request, outputs: ["later"] });
  expect(outcomes).toEqual(["broken failed", "slow computed", "slow reused", "later computed"]);
});

test("a copy keeps cycles and shared parts, at any depth", () => {
  const shared = [];
  let list = { one: shared, other: shared };
  list.self = list;
  const end = list;
  for (let depth = 0; depth < 100_000; depth++) list = { next: list };
  let copy = isolate(list);
  while (copy.next) copy = copy.next;
  expect([copy === end, copy.self === copy, copy.one === copy.other, copy.one === shared]).toEqual([
    false,
    true,
    true,
    false,
  ]);
});
