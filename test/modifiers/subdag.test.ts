import { expect, test } from "vitest";
import { declaredConfig } from "../../src/modifiers/declared-config.js";
import { flowOf, namesOf, valuesOf } from "./flow.js";

const INNER = `function _net(gross, fee) { return gross - fee }
  @config.when({ mode: "a" }) function _out__a(net) { return net }
  @config.when({ mode: "b" }) function _out__b(net, mode) { return net + mode }
  const inner = [_net, _out__a, _out__b];`;
const eu = (options: string) => `${INNER} @subdag(...inner, { ${options} }) function eu(out) { return out }`;
const INPUTS = `inputs: { gross: source("g"), fee: value(1) }`;

test("inputs, config and inner nodes are all in the function's namespace", async () => {
  expect(await valuesOf(eu(`${INPUTS}, config: { mode: "a" }`), {}, { g: 10 })).toEqual({
    "eu.gross": 10,
    "eu.fee": 1,
    "eu.mode": "a",
    "eu.net": 9,
    "eu.out": 9,
    eu: 9,
  });
});

test("an unmapped name and the config come from outside", async () => {
  const flow = await flowOf(eu(`inputs: { gross: value(10) }`), { mode: "b" });
  expect(flow.needs("eu.net")).toEqual(["eu.gross", "fee"]);
  expect(await flow.get("eu", { fee: 2 })).toBe("8b");
});

test("inner config wins, feeds parameters, and may come from an outer key", async () => {
  expect((await valuesOf(eu(`${INPUTS}, config: { mode: "b" }`), { mode: "a" }, { g: 10 })).eu).toBe("9b");
  const picked = await flowOf(eu(`${INPUTS}, config: { mode: configuration("pick") }`), { pick: "b" });
  expect(await picked.all({ g: 10 })).toMatchObject({ "eu.mode": "b", eu: "9b" });
  expect(Object.fromEntries(declaredConfig(picked.modules))).toEqual({ pick: ["a", "b"] });
});

test("the namespace and the final node can be named", async () => {
  expect(await namesOf(eu(`namespace: "ns", finalNodeName: "fin"`), { mode: "a" })).toEqual([
    "ns.net",
    "ns.out",
    "fin",
  ]);
});

test("parameterizedSubdag makes a copy per key, whose settings lie over the shared ones", async () => {
  const source = `${INNER} @tag({ k: "v" })
    @parameterizedSubdag(...inner, { ${INPUTS}, config: { mode: "a" }, eu: {}, us: { inputs: { fee: value(5) }, config: { mode: "b" } } })
    function r(out) { return out }`;
  const flow = await flowOf(source);
  expect(await flow.run(["eu", "us"], { inputs: { g: 10 } })).toEqual({ eu: 9, us: "5b" });
  expect(flow.names.filter((name) => flow.node(name).tags.k)).toEqual(["eu", "us"]);
  expect(flow.names).not.toContain("r");
  expect(new Set(flow.names.map((name) => flow.node(name).identity)).size).toBe(flow.names.length);
});

test("subdags nest, take an object of functions, and their nodes can be mutated from outside", async () => {
  const source = `@subdag({ net: (gross) => gross - 1 }) function _inner(net) { return net }
    @subdag(_inner, { inputs: { gross: value(10) } }) function outer(inner) { return inner }`;
  expect(await valuesOf(source)).toEqual({
    "outer.gross": 10,
    "outer.inner.net": 9,
    "outer.inner": 9,
    outer: 9,
  });
  expect((await valuesOf([source, `@mutate("outer.inner.net") function _neg(x) { return -x }`])).outer).toBe(
    -9,
  );
});

test.each([
  [`inputs: { gross: 1 }`, /@subdag on "eu": "gross" is given 1. Write value/],
  [`inputs: { net: value(1) }`, /"eu.net" would be defined more than once/],
  [`config: { mode: configuration("pick") }`, /config key "pick"/],
  [`config: { mode: source("x") }`, /Move it to inputs/],
  [`input: {}`, /Did you mean "inputs"/],
])("%s is refused", async (options, message) => {
  await expect(flowOf(eu(options))).rejects.toThrow(message);
});
