import { expect, test } from "vitest";
import { Builder } from "../../src/index.js";
import { flowOf, moduleOf } from "./flow.js";

const T = `@extractFields("a", "b") function t() {}`;

async function tagged(source: string) {
  const { names, node } = await flowOf(source);
  return Object.fromEntries(names.flatMap((name) => (node(name).tags.k ? [[name, node(name).tags.k]] : [])));
}

test("every node is tagged with its module, and a check with what it checks", async () => {
  const flow = await flowOf(`@checkOutput({ allowNone: false }) function f() {}`);
  expect(flow.node("f").tags).toEqual({ module: "m1" });
  expect(flow.node("f_allow_none_validator").tags).toMatchObject({
    "hamilton.data_quality.contains_dq_results": "true",
    "hamilton.data_quality.source_node": "f",
  });
});

test.each([
  [`@tag({ k: "v" }) ${T}`, { a: "v", b: "v" }],
  [`@tag({ k: "v" }, { target: "t" }) ${T}`, { t: "v" }],
  [`@tag({ k: ["v", "w"] }, { target: ["t", "a"] }) ${T}`, { t: ["v", "w"], a: ["v", "w"] }],
  [`@tag({ k: "v", "a.b": "c" }, { target: "*" }) ${T}`, { t: "v", a: "v", b: "v" }],
  [
    `@checkOutput({ allowNone: false }) @pipeOutput(step((x) => x)) @tag({ k: "v" }) function f() {}`,
    { f: "v" },
  ],
  [`@tag({ k: "top" }) @tag({ k: "bottom" }) function f() {}`, { f: "top" }],
  [
    `@tagOutputs({ a: { k: "own" }, t: { k: "whole" } }) @tag({ k: "v" }) ${T}`,
    { t: "whole", a: "own", b: "v" },
  ],
])("%s tags %j", async (source, tags) => {
  expect(await tagged(source)).toEqual(tags);
});

test("a filter needs every key, any value of a list, and only the key for null", async () => {
  const module = await moduleOf(
    "m",
    `@tag({ k: "x", team: "a" }) function f() {} @tag({ k: ["y", "z"] }) function g() {} function h() {}`,
  );
  const driver = new Builder().withModules(module).build();
  const names = (tags: Record<string, string | string[] | null>) =>
    driver.listAvailableVariables({ tags }).map(({ name }) => name);
  expect([names({ k: "x", team: "b" }), names({ k: ["x", "y"] }), names({ team: null })]).toEqual([
    [],
    ["f", "g"],
    ["f"],
  ]);
});

test("cache marks the nodes that do the work; disable covers mutations too", async () => {
  const marked = async (behavior: string) => {
    const flow = await flowOf([
      `@cache({ behavior: "${behavior}" }) function f() {}`,
      `@mutate(f) function _m(x) {}`,
    ]);
    return flow.names.filter((name) => flow.node(name).cache === behavior);
  };
  expect([await marked("recompute"), await marked("disable")]).toEqual([["f.raw"], ["f.raw", "f.with_m"]]);
});

test.each([
  [`@tag({ k: 1 })`, /@tag on "t": "k" must be text/],
  [`@tag({ k: [] })`, /must be text/],
  [`@tag({ module: "x" })`, /reserved/],
  [`@tag({ "hamilton.x": "x" })`, /reserved/],
  [`@tag({ k: "v" }, { target: "zz" })`, /no node "zz"/],
  [`@tagOutputs({ zz: { k: "v" } })`, /@tagOutputs on "t".*no node "zz"/],
  [`@cache({ behavior: "recomptue" })`, /Did you mean "recompute"/],
])("%s is refused", async (modifier, message) => {
  await expect(flowOf(`${modifier} ${T}`)).rejects.toThrow(message);
});
