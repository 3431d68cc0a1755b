import { expect, test } from "vitest";
import { flowOf, namesOf, valuesOf } from "./flow.js";

const POWER = { enablePowerUserMode: true };
const SOURCE = `@resolve(({ column, k = 2 }) => inject({ x: source(column), n: value(k) })) function f(x, n) { return x * n }`;

test("the arguments come from config, and defaults apply", async () => {
  expect(await valuesOf(SOURCE, { ...POWER, column: "u" }, { u: 5 })).toEqual({ f: 10 });
  expect(await valuesOf(SOURCE, { ...POWER, column: "u", k: 3 }, { u: 5 })).toEqual({ f: 15 });
});

test("a missing key is an error, unless config leaves the function out", async () => {
  await expect(flowOf(SOURCE, POWER)).rejects.toThrow('@resolve on "f": it needs the config key "column"');
  expect(await namesOf(SOURCE.replace("function", "@config.when({ on: true }) function"))).toEqual([]);
});

test.each([{}, { enablePowerUserMode: false }])(
  "with %j the error explains power-user mode",
  async (config) => {
    await expect(flowOf(SOURCE, { ...config, column: "u" })).rejects.toThrow(
      "set the config key enablePowerUserMode to true",
    );
  },
);

test("it may give several modifiers, mutate among them", async () => {
  const source = `function f() { return 5 } @resolve(({ target }) => [tag({ k: "v" }), mutate(target)]) function _neg(x) { return -x }`;
  const flow = await flowOf(source, { ...POWER, target: "f" });
  expect([await flow.get("f"), flow.node("f.with_neg").tags.k]).toEqual([-5, "v"]);
});

test("derived columns can come wholly from JSON", async () => {
  const source = `@resolve(({ sums }) => parameterize(Object.fromEntries(
      Object.entries(sums).map(([name, parts]) => [name, { parts: group(...parts.map(source)) }]))))
    function sum(parts) { return parts.reduce((a, b) => a + b) }`;
  const config = JSON.parse(
    `{ "enablePowerUserMode": true, "sums": { "ab": ["a", "b"], "all": ["ab", "c"] } }`,
  );
  expect(await valuesOf(source, config, { a: 1, b: 2, c: 4 })).toEqual({ ab: 3, all: 7 });
});

test("what it returns has to be a modifier", async () => {
  await expect(flowOf(`@resolve(() => {}) function f() {}`, POWER)).rejects.toThrow(
    /"f" is decorated with undefined/,
  );
});
