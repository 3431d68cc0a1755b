import { describe, expect, test } from "vitest";
import { buildGraph } from "../../src/graph/build.js";
import { declaredConfig } from "../../src/modifiers/declared-config.js";
import { flowOf, namesOf, valuesOf } from "./flow.js";

describe("conditions", () => {
  const SOURCE = `
    @config.when({ a: 1, b: 2 }) function is() {}
    @config.whenIn({ a: [1, 3], b: [2] }) function isIn() {}
    @config.whenNot({ a: 1, b: 2 }) function not() {}
    @config.whenNotIn({ a: [1, 3], b: [2] }) function notIn() {}`;

  test.each([
    [{ a: 1, b: 2 }, ["is", "isIn"]],
    [{ a: 1, b: 9 }, []],
    [{ a: 1 }, []],
    [{ a: 9, b: 9 }, ["not", "notIn"]],
    [{}, ["not", "notIn"]],
    [{ a: "1", b: "2" }, ["not", "notIn"]],
  ])("every key has to agree: %j gives %j", async (config, names) => {
    expect(await namesOf(SOURCE, config)).toEqual(names);
  });

  test("a missing key reads as null, even one that objects inherit", async () => {
    expect(await namesOf(`@config.when({ a: null, toString: null }) function f() {}`)).toEqual(["f"]);
  });

  test("stacked conditions must all hold", async () => {
    const source = `@config.when({ a: 1 }) @config.when({ b: 2 }) function f__x() {}`;
    expect(await namesOf(source, { a: 1 })).toEqual([]);
    expect(await namesOf(source, { a: 1, b: 2 })).toEqual(["f"]);
  });

  test("a predicate decides, and its node lists the keys that it read", async () => {
    const source = `@config((c) => c.size > 3) function f__big() {}`;
    expect((await flowOf(source, { size: 4, other: 1 })).node("f").configKeys).toEqual(["size"]);
    expect(await namesOf(source, { size: 3 })).toEqual([]);
  });

  test("exclude keeps a function out", async () => {
    expect(await valuesOf(`@exclude() function two() { return 2 } function f() { return two() }`)).toEqual({
      f: 2,
    });
  });
});

describe("variants", () => {
  const VARIANTS = `
    @config.when({ r: "US" }) function f__us() { return "us" }
    @config.whenIn({ r: ["UK", "FR"] }) function f__eu() { return "eu" }`;
  const OTHERWISE = `@config.otherwise() function f__rest() { return "rest" }`;

  test("only the last suffix goes, on every build, and only from a variant", async () => {
    const { modules, names } = await flowOf(
      `@config.when({ a: 1 }) function f__x__y() {} function g__x() {}`,
      { a: 1 },
    );
    expect(names).toEqual(["f__x", "g__x"]);
    expect([...buildGraph(modules, { config: { a: 1 } }).nodes.keys()]).toEqual(names);
  });

  test("the option name names the node, for every kind of condition", async () => {
    const source = `@config.when({ a: 1 }, { name: "z" }) function f() {} @config.whenNotIn({ a: [2] }, { name: "y" }) function g() {}`;
    expect(await namesOf(source, { a: 1 })).toEqual(["z", "y"]);
  });

  test("when none matches, or the key is only an input, consumers see a required input", async () => {
    const flow = await flowOf(`${VARIANTS} function g(f) { return f }`);
    expect(flow.names).toEqual(["g"]);
    await expect(flow.get("g", { r: "US" })).rejects.toThrow('Missing input "f"');
  });

  test.each([
    ["one module", [`${OTHERWISE} ${VARIANTS}`]],
    ["two modules", [VARIANTS, OTHERWISE]],
  ])("otherwise is for when no other matches, in %s", async (_, sources) => {
    expect(await valuesOf(sources, { r: "FR" })).toEqual({ f: "eu" });
    expect(await valuesOf(sources, { r: "JP" })).toEqual({ f: "rest" });
  });

  test("the declared keys and values can be listed, those of steps and mutations too", async () => {
    const { modules } = await flowOf(`${VARIANTS} ${OTHERWISE}
      @pipeOutput(step((x) => x).when({ r: "US", fast: true })) function g() {}
      @mutate(applyTo(g).whenNot({ mode: "raw" })) function _m(x) {}`);
    expect(Object.fromEntries(declaredConfig(modules))).toEqual({
      r: ["US", "UK", "FR"],
      fast: [true],
      mode: ["raw"],
    });
  });
});

test.each([
  [`@config.when({ a: 1 }) function f__() {}`, /@config on "f__".*Add the variant's suffix/],
  [
    `@config.when({ a: 1 }) function f__x() {} @config.when({ a: 1 }) function f__y() {}`,
    /"f" is defined more than once: by f__x.*by f__y.*exclude each other/,
  ],
  [`@config.when({ a: 1 }) function f__x() {} function f() {}`, /"f" is defined more than once/],
  [`@config.whenIn({ a: "US" }) function f() {}`, /@config.whenIn on "f".*list of values for "a"/],
  [`@config({ a: 1 }) function f() {}`, /@config on "f".*config.when/],
  [`@config(async () => false) function f() {}`, /cannot be async/],
  [`@config.when({ a: 1 }, { nmae: "z" }) function f() {}`, /no option "nmae". Did you mean "name"/],
  [`@exclude function f() {}`, /"f" is decorated with the function exclude.*Call it/],
])("%s is refused", async (source, message) => {
  await expect(flowOf(source, { a: 1 })).rejects.toThrow(message);
});
