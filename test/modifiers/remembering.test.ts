import { expect, test } from "vitest";
import { Memory } from "../../src/runtime/cache/memory.js";
import { flowOf } from "./flow.js";

/** Runs each version of a dataflow with one memory, and gives what the last one computed. */
async function computedByLast(...versions: (string | string[])[]): Promise<string[]> {
  const memory = new Memory({});
  let computed: string[] = [];
  for (const version of versions) {
    computed = [];
    const flow = await flowOf(version);
    await flow.run(flow.names, {
      memory,
      hooks: [{ beforeNode: ({ node }) => void computed.push(node.name) }],
    });
  }
  return computed;
}

const F = `function f(k = 1) { return { a: k, b: 2 } }`;
const FRAME = `function t() { return pl.DataFrame({ a: [1], b: [2] }) }`;

test.each([
  [`@inject({ k: value(@) }) ${F}`, ["f"]],
  [`@parameterizeValues("k", { p: @, q: 5 }) ${F}`, ["p"]],
  [`@extractFields("z", { fillWith: @ }) ${F}`, ["f", "z"]],
  [`@pipeOutput(step((x) => x.a), step((x, n) => x + n, { n: @ })) ${F}`, ["f.with_step_1"]],
  [`@checkOutput({ range: [0, @], allowNone: false }) function f() { return 1 }`, ["f_range_validator"]],
  [`@checkOutputCustom((x) => x.a < @) ${F}`, ["f_custom_validator"]],
  [`@does((k) => k) function f(k = @) {}`, ["f"]],
  [
    `@subdag({ a: () => 0, b: (k) => k }, { inputs: { k: value(@) } }) function f(a, b) {}`,
    ["f.k", "f.b", "f"],
  ],
  [
    `${FRAME} function _c(a) { return a.add(@) } @withColumns(_c, { columnsToPass: ["a"] }) function f(t) {}`,
    ["f.c", "f._append", "f"],
  ],
])("editing the number in %s recomputes %j, and otherwise nothing is", async (template, names) => {
  const version = (number: number) => template.replace(/@(?!\w)/, String(number));
  expect(await computedByLast(version(3), version(4))).toEqual(names);
  expect(await computedByLast(version(3), version(3))).toEqual([]);
});

test("adding a mutation, a check or a tag does not recompute the function", async () => {
  const later = [
    `@tag({ k: "v" }) @checkOutput({ allowNone: false }) ${F}`,
    `@mutate(f) function _m(x) { return x.a }`,
  ];
  expect(await computedByLast(F, later)).toEqual(["f.with_m", "f_allow_none_validator"]);
});

test("cache with recompute runs the function each time, also once it is mutated", async () => {
  const version = [`@cache({ behavior: "recompute" }) ${F}`, `@mutate(f) function _m(x) { return x.a }`];
  expect(await computedByLast(version, version)).toContain("f.raw");
});
