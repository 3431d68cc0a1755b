import { expect, test } from "vitest";
import { flowOf } from "./flow.js";

const ITEMS = `@parallelizable() function* item(n) { for (let i = 0; i < n; i++) yield i } function sq(item) { return item * item + 1 }`;
const TOTAL = `@collect("sq") function total(sq) { return sq }`;

test("what depends on a fan-out runs per item, with no switch and no node per item", async () => {
  const flow = await flowOf(`${ITEMS} ${TOTAL}`);
  expect(flow.names).toEqual(["item", "sq", "total"]);
  expect([await flow.get("total", { n: 3 }), await flow.get("total", { n: 0 })]).toEqual([[1, 2, 5], []]);
});

test("an inner node can be asked for, and there may be two collectors", async () => {
  const flow = await flowOf(
    `${ITEMS} ${TOTAL} @collect("xs") @inject({ xs: source("sq") }) function count(xs) { return xs.length }`,
  );
  expect(await flow.run(["sq", "total", "count"], { inputs: { n: 2 } })).toEqual({
    sq: [1, 2],
    total: [1, 2],
    count: 2,
  });
});

test("fan-outs nest", async () => {
  const flow = await flowOf(`${ITEMS} @parallelizable() function part(item) { return [item, item * 10] }
    @collect("part") function sum(part) { return part[0] + part[1] } @collect("sum") function sums(sum) { return sum }`);
  expect(await flow.get("sums", { n: 3 })).toEqual([0, 11, 22]);
});

test("no more items are under way than concurrency allows", async () => {
  const flow =
    await flowOf(`let running = 0; @parallelizable({ concurrency: 2 }) function item() { return [1, 2, 3, 4, 5] }
    async function sq(item) { const seen = ++running; await new Promise(setImmediate); running--; return seen } ${TOTAL}`);
  expect(Math.max(...((await flow.get("total")) as number[]))).toBe(2);
});

test("a mutation works on each item, and a collector's pipeInput on the whole array", async () => {
  const flow = await flowOf([
    `${ITEMS} @pipeInput(step((xs) => xs.toReversed()), step((xs) => xs.slice(1))) ${TOTAL}`,
    `@mutate(item) function _inc(x) { return x + 1 }`,
  ]);
  expect(await flow.get("total", { n: 3 })).toEqual([5, 2]);
});

test.each([
  [`@collect("sqq") function f(sq) {}`, /@collect on "f".*Did you mean "sq"/],
  [`@collect() function f(sq) {}`, /needs the name of a parameter/],
  [`@parallelizable({ concurrency: 0 }) function f() {}`, /whole number from 1 up/],
])("%s is refused", async (source, message) => {
  await expect(flowOf(source)).rejects.toThrow(message);
});
