import { describe, expect, test } from "vitest";
import { execute } from "../../src/runtime/execute.js";
import { buildGraph } from "../../src/graph/build.js";
import { applyTo, config, decorate, mutate } from "../../src/modifiers/index.js";
import { defineModule } from "../../src/modules/define.js";
import { flowOf, namesOf, valuesOf } from "./flow.js";

const BASE = `function f() { return 5 } function g() { return 7 }`;
const FIELDS = `@extractFields("a", "b") function t() { return { a: 1, b: 2 } }`;
const VARIANTS = `@config.when({ v: "a" }) function f__a() { return 1 } @config.when({ v: "b" }) function f__b() { return 2 }`;
const inc = (args: string) => `@mutate(${args}) function _inc(x) { return x + 1 }`;
const dbl = (args: string) => `@mutate(${args}) function _dbl(x) { return x * 2 }`;
const LIVE = { allowModuleOverrides: true, allowWaitingMutations: true };

test("mutators apply in source order, consumers see the result, and they have no node of their own", async () => {
  const source = `${BASE} function user(f) { return f }
    @mutate(f) function zadd(x) { return x + 1 } @mutate(f) async function _dbl2(x) { return x * 2 }`;
  expect(await valuesOf(source)).toEqual({
    "f.raw": 5,
    "f.with_zadd": 6,
    "f.with_dbl2": 12,
    f: 12,
    g: 7,
    user: 12,
  });
});

test("they apply in module order, also from before the target's module, and are listed so", async () => {
  const flow = await flowOf([dbl("f"), BASE, inc(`"f"`)]);
  expect(await flow.get("f")).toBe(11);
  expect(flow.graph.mutations).toMatchObject([
    { module: "m1", functionName: "_dbl", target: "f", state: "applied", node: "f.with_dbl" },
    { module: "m3", functionName: "_inc", target: "f", state: "applied", node: "f.with_inc" },
  ]);
  expect(flow.node("f.with_inc")).toMatchObject({ role: "mutation", module: "m3", partOf: "f" });
});

test("two mutators of one name both apply", async () => {
  const flow = await flowOf(`${BASE} ${inc("f")} ${dbl("f")} ${inc("f")}`);
  expect(await flow.run(["f.with_inc", "f.with_inc_1"])).toEqual({ "f.with_inc": 6, "f.with_inc_1": 13 });
  expect(flow.node("f.with_inc").identity).not.toBe(flow.node("f.with_inc_1").identity);
});

test("the arguments of applyTo replace the shared ones", async () => {
  const source = `${BASE} @mutate(applyTo(f, { n: 100 }).named("big"), g, { n: 1, m: 2 }) function _add(x, n, m = 0) { return x + n + m }`;
  expect(await valuesOf(source)).toMatchObject({ "f.big": 105, "g.with_add": 10 });
});

test("a source is a dependency, and one downstream of the target is a cycle", async () => {
  const source = (name: string) =>
    `${BASE} function h(f) {} @mutate(f, { n: source("${name}") }) function _add(x, n) { return x + n }`;
  expect((await valuesOf(source("g"))).f).toBe(12);
  await expect(flowOf(source("h"))).rejects.toThrow(
    /cycle: f.with_add → f → h → f.with_add|cycle: h → f.with_add → f → h/,
  );
});

test("they come after the target's own steps, in its namespace", async () => {
  const source = `function _inc(x) { return x + 10 } @pipeOutput(step(_inc), { namespace: "ns" }) function f() { return 5 }`;
  expect(await valuesOf([source, inc("f")])).toEqual({
    "f.raw": 5,
    "ns.with_inc": 15,
    "ns.with_inc_1": 16,
    f: 16,
  });
});

test("overriding f skips them, and overriding f.raw feeds them", async () => {
  const flow = await flowOf([BASE, inc("f")]);
  expect(await flow.run(["f"], { overrides: { f: 0 } })).toEqual({ f: 0 });
  expect(await flow.run(["f"], { overrides: { "f.raw": 0 } })).toEqual({ f: 1 });
});

describe("with config", () => {
  test.each([inc(`applyTo(f).when({ on: true })`), `@config.when({ on: true }) ${inc("f")}`])(
    "%s is conditional",
    async (mutator) => {
      expect((await valuesOf([BASE, mutator], { on: true })).f).toBe(6);
      const off = await flowOf([BASE, mutator]);
      expect([off.names, off.graph.mutations[0]!.state]).toEqual([["f", "g"], "inactive"]);
    },
  );

  test("mutators have variants too", async () => {
    const source = `@config.when({ on: true }) @mutate(f) function _m__on(x) { return 1 } @config.otherwise() @mutate(f) function _m__off(x) { return 0 }`;
    expect(await valuesOf([BASE, source], { on: true })).toEqual({ "f.raw": 5, "f.with_m": 1, f: 1, g: 7 });
    expect((await valuesOf([BASE, source])).f).toBe(0);
  });

  test("a name covers every variant, and a suffixed name only its own", async () => {
    const sources = [VARIANTS, dbl("f"), inc("f__a")];
    expect(await valuesOf(sources, { v: "a" })).toEqual({
      "f.raw": 1,
      "f.with_dbl": 2,
      "f.with_inc": 3,
      f: 3,
    });
    expect((await valuesOf(sources, { v: "b" })).f).toBe(4);
  });

  test("a mutation is inactive, not an error, while config leaves its target out", async () => {
    const flow = await flowOf([`${VARIANTS} @config.when({ v: "a" }) ${FIELDS}`, inc("f, a")]);
    expect(flow.graph.mutations.map(({ state }) => state)).toEqual(["inactive", "inactive"]);
  });
});

describe("with checks", () => {
  test("the target's check sees the final value", async () => {
    const flow = await flowOf([
      `@checkOutput({ range: [0, 5], importance: "fail" }) function f() { return 5 }`,
      inc("f"),
    ]);
    await expect(flow.get("f")).rejects.toThrow("6 is not within");
  });

  test("a mutator's check sees its own step's value", async () => {
    const flow = await flowOf([
      BASE,
      `@checkOutput({ range: [0, 6], importance: "fail" }) ${inc("f, g")}`,
      dbl("f"),
    ]);
    expect(await flow.get("f")).toBe(12);
    await expect(flow.get("g")).rejects.toThrow("8 is not within");
  });
});

describe("targets", () => {
  test("a function stands for each of its outputs, and onOutput narrows that", async () => {
    expect(await valuesOf([FIELDS, inc("t")])).toMatchObject({ t: { a: 1 }, a: 2, b: 3 });
    expect(await valuesOf([FIELDS, inc(`applyTo(t).onOutput("a")`)])).toMatchObject({ a: 2, b: 2 });
    expect(
      await valuesOf([`@parameterizeValues("k", { p: 1, q: 2 }) function f(k) { return k }`, inc("f")]),
    ).toMatchObject({ p: 2, q: 3 });
  });

  test("onOutput with the target's own name means exactly that node", async () => {
    const whole = `@mutate(applyTo("t").onOutput("t")) function swap(it) { return { a: it.b, b: it.a } }`;
    expect(await valuesOf([FIELDS, whole, inc(`applyTo("a").onOutput("a")`)])).toMatchObject({
      t: { a: 2, b: 1 },
      a: 3,
      b: 1,
    });
  });

  test("generated nodes can be mutated too", async () => {
    expect((await valuesOf([BASE, dbl("f"), inc(`"f.raw"`)])).f).toBe(12);
    expect((await valuesOf([BASE, inc(`"f.with_dbl"`), dbl("f")])).f).toBe(11);
    expect(
      (await valuesOf([`@checkOutput({ allowNone: false }) function f() { return 5 }`, inc(`"f_raw"`)])).f,
    ).toBe(6);
  });

  test("a mutation survives the shadowing of its target, whose own steps go", async () => {
    const flow = await flowOf(
      [`@pipeOutput(step((x) => -x)) function f() { return 5 }`, inc("f"), `function f() { return 50 }`],
      {},
      LIVE,
    );
    expect(await flow.all()).toEqual({ "f.raw": 50, "f.with_inc": 51, f: 51 });
  });

  test("in a plain file, a function stands for its name or its variant", async () => {
    const f__a = decorate(() => 1, config.when({ v: "a" }));
    const f__b = decorate(() => 2, config.when({ v: "b" }));
    const g = () => 7;
    const _neg = (x: number) => -x;
    decorate(_neg, mutate(f__a, applyTo(g)));
    const modules = [defineModule("m", { f__a, f__b, g, _neg }), defineModule("later", { g: () => 8 })];
    const run = (v: string) =>
      execute(buildGraph(modules, { config: { v }, ...LIVE }), { outputs: ["f", "g"] });
    expect([await run("a"), await run("b")]).toEqual([
      { f: -1, g: -8 },
      { f: 2, g: -8 },
    ]);
  });

  test("a missing target or output waits where that is allowed", async () => {
    const flow = await flowOf([FIELDS, inc(`gone, "a.nope", applyTo(t).onOutput("zz")`)], {}, LIVE);
    expect(flow.graph.mutations.map(({ target, state }) => `${target} ${state}`)).toEqual([
      "gone waiting",
      "a.nope waiting",
      "zz waiting",
    ]);
    expect(await namesOf(FIELDS)).toEqual(flow.names);
  });
});

test.each([
  [inc("ff"), /@mutate on "_inc": there is no node "ff" to mutate. Did you mean "f"/],
  [inc(`applyTo(t).onOutput("zz")`), /"t" has no output "zz". Choose from "a", "b"/],
  [inc(`applyTo(f).named("p"), applyTo(f).named("p")`), /@mutate on "_inc": the node "f.p" would be defined/],
  [inc(""), /it needs a target/],
  [inc("3"), /a target is a function, a node's name or applyTo/],
  [inc("f, { n: 1 }"), /_inc has no parameter "n"/],
  [`@mutate(f) function _none() {}`, /needs a first parameter/],
  [`@extractFields("q") ${inc("f")}`, /@extractFields on "_inc": a mutator has no node of its own/],
  [inc(`applyTo(f).named("g", { namespace: null })`), /"g" is defined more than once/],
])("%s is refused", async (mutator, message) => {
  await expect(flowOf([BASE, FIELDS, mutator])).rejects.toThrow(message);
});
