import { expect, test } from "vitest";
import { flowOf, valuesOf } from "./flow.js";

const F = `function f(x, k) { return x * k }`;

test("each output is a node with its own bindings and doc, and the function has none", async () => {
  const flow = await flowOf(`/** {output_name} of {x} by {k} {other} */
    @parameterize({ lo: { x: source("u"), k: value(2) }, hi: { k: value(3) }, own: [{}, "Its own."] }) ${F}`);
  expect(flow.names.map((name) => [name, flow.needs(name), flow.node(name).doc])).toEqual([
    ["lo", ["u"], "lo of u by 2 {other}"],
    ["hi", ["x"], "hi of x by 3 {other}"],
    ["own", ["x", "k"], "Its own."],
  ]);
  expect(await flow.all({ u: 5, x: 7, k: 1 })).toEqual({ lo: 10, hi: 21, own: 7 });
});

test("a source may be used twice, swapped, or be a sibling output", async () => {
  const source = `@parameterizeSources({ twice: { a: "u", b: "u" }, swapped: { a: "b", b: "a" }, next: { a: "swapped" } })
    function f(a, b) { return a - b }`;
  expect(await valuesOf(source, {}, { u: 5, a: 1, b: 3 })).toEqual({ twice: 0, swapped: 2, next: -1 });
});

test("the default applies when a defaulted parameter's source is absent", async () => {
  expect(
    await valuesOf(`@parameterizeSources({ g: { k: "absent" } }) function f(k = 4) { return k }`),
  ).toEqual({ g: 4 });
});

test("a config key replaces one generated node only", async () => {
  expect(await valuesOf(`@parameterizeValues("k", { two: 2, three: 3 }) ${F}`, { two: 0 }, { x: 5 })).toEqual(
    { two: 0, three: 15 },
  );
});

test("inject keeps the name and the other parameters", async () => {
  const flow = await flowOf(
    `@inject({ a: source("u"), b: value(3) }) function f(a, b, c) { return [a, b, c] }`,
  );
  expect(flow.needs("f")).toEqual(["u", "c"]);
  expect(await flow.all({ u: 1, c: 2 })).toEqual({ f: [1, 3, 2] });
});

test("a group gives an array or an object, keeps repeats, and adds no node", async () => {
  const source = `@inject({ xs: group(source("u"), value(9), source("v"), source("u")), o: group({ p: source("v"), q: value(8) }) })
    function f(xs, o) { return [xs, o] }`;
  expect(await valuesOf(source, {}, { u: 1, v: 2 })).toEqual({ f: [[1, 9, 2, 1], { p: 2, q: 8 }] });
});

test("configuration gives the config value, in inject, parameterize and steps", async () => {
  const source = `@inject({ x: configuration("c") }) @parameterize({ g: { k: configuration("c") } })
    @pipeOutput(step((v, n) => v + n, { n: configuration("c") })) ${F}`;
  expect(await (await flowOf(source, { c: 3 })).get("g")).toBe(12);
});

test("a function that changes a value(...) in place gets a fresh one each time", async () => {
  const flow = await flowOf(`@inject({ xs: value([1]) }) function f(xs) { xs.push(2); return xs }`);
  expect([await flow.get("f"), await flow.get("f")]).toEqual([
    [1, 2],
    [1, 2],
  ]);
});

test("madeFrom tells apart all bindings that give different results", async () => {
  const bindings = [
    `{ x: value(1) }`,
    `{ k: value(1) }`,
    `{ x: value("1") }`,
    `{ x: group(value(1)) }`,
    `{ x: group({ 0: value(1) }) }`,
    `{ x: group(value(1), source("u")) }`,
    `{ x: group(source("u"), value(1)) }`,
  ];
  const flow = await flowOf(`@parameterize({ ${bindings.map((each, index) => `p${index}: ${each}`)} }) ${F}`);
  expect(new Set(flow.names.map((name) => JSON.stringify(flow.node(name).madeFrom))).size).toBe(
    bindings.length,
  );
});

test.each([
  [`@parameterize({ lo: { k: 2 } }) ${F}`, /@parameterize on "f": "k" is given 2. Write value/],
  [`@parameterize({ lo: { kk: value(2) } }) ${F}`, /f has no parameter "kk"/],
  [`@parameterize({ lo: {} }) function f(output_name) {}`, /Rename the parameter/],
  [`@parameterize({ a: {} }) @parameterize({ b: {} }) ${F}`, /cannot be combined with @parameterize/],
  [`@inject({ x: group() }) ${F}`, /@inject on "f".*is empty/],
  [`@inject({ x: group(source("u"), { p: source("v") }) }) ${F}`, /holds an object/],
  [`@inject({ x: group(group(source("u"))) }) ${F}`, /holds a group/],
  [`@inject({ x: group(1) }) ${F}`, /holds 1/],
  [`@inject({ x: group(configuration("c")) }) ${F}`, /holds a configuration/],
  [`@inject({ x: configuration("c") }) ${F}`, /config key "c"/],
  [`function u() {} @inject({ x: source(u) }) ${F}`, /must be a name in quotes/],
])("%s is refused", async (source, message) => {
  await expect(flowOf(source)).rejects.toThrow(message);
});
