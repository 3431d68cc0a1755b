import { describe, expect, test } from "vitest";
import { flowOf, namesOf, valuesOf } from "./flow.js";

const STEPS = `function _add(x, n = 1) { return x + n } function _dbl(x): number { return x * 2 }`;
const FOUR = `step(_add, { n: 3 }), step(_dbl), step(_add), step(_add)`;
const input = (modifiers: string) => `${STEPS} ${modifiers} function f(u, v = 0) { return u + v }`;
const output = (modifiers: string) => `${STEPS} ${modifiers} function f() { return 5 }`;
const fields = (modifiers: string) =>
  `${STEPS} ${modifiers} @extractFields("a", "b") function t() { return { a: 1, b: 2 } }`;

describe("pipeInput", () => {
  test("pipes the first parameter, and numbers a repeated step", async () => {
    expect(await valuesOf(input(`@pipeInput(${FOUR})`), {}, { u: 5 })).toEqual({
      "f.with_add": 8,
      "f.with_dbl": 16,
      "f.with_add_1": 17,
      "f.with_add_2": 18,
      f: 18,
    });
  });

  test("onInput chooses the parameter", async () => {
    expect(await valuesOf(input(`@pipeInput(step(_dbl), { onInput: "v" })`), {}, { u: 5, v: 2 })).toEqual({
      "f.with_dbl": 4,
      f: 9,
    });
  });

  test("the top one runs first", async () => {
    expect((await valuesOf(input(`@pipeInput(step(_add)) @pipeInput(step(_dbl))`), {}, { u: 5 })).f).toBe(12);
  });

  test("a step may also source the piped node", async () => {
    expect((await valuesOf(input(`@pipeInput(step(_add, { n: source("u") }))`), {}, { u: 5 })).f).toBe(10);
  });

  test("it pipes what parameterize or inject gives, be that a source or a value", async () => {
    const parameterized = `@pipeInput(step(_dbl)) @parameterize({ p: { u: source("w") }, q: { u: value(4), v: value(1) } })`;
    expect(await valuesOf(input(parameterized), {}, { w: 3 })).toEqual({
      "p.with_dbl": 6,
      p: 6,
      "q.with_dbl": 8,
      q: 9,
    });
    expect((await valuesOf(input(`@inject({ u: value(4) }) @pipeInput(step(_dbl))`))).f).toBe(8);
  });

  test("it combines with pipeOutput, also with the same step", async () => {
    expect(await valuesOf(input(`@pipeOutput(step(_dbl)) @pipeInput(step(_dbl))`), {}, { u: 5 })).toEqual({
      "f.with_dbl": 10,
      "f.raw": 10,
      "f.with_dbl_1": 20,
      f: 20,
    });
  });
});

describe("pipeOutput", () => {
  test("the function's own value becomes f.raw, and f is an alias of the last step", async () => {
    const flow = await flowOf(output(`@pipeOutput(${FOUR})`));
    expect(await flow.all()).toEqual({
      "f.raw": 5,
      "f.with_add": 8,
      "f.with_dbl": 16,
      "f.with_add_1": 17,
      "f.with_add_2": 18,
      f: 18,
    });
    expect(flow.names.map((name) => flow.node(name).role)).toEqual([
      "raw",
      "step",
      "step",
      "step",
      "step",
      "alias",
    ]);
  });

  test("f has the type of the last step", async () => {
    expect(
      (await flowOf(`function _text(x): string {} @pipeOutput(step(_text)) function f(): number {}`)).node(
        "f",
      ).type,
    ).toBe("string");
  });

  test("a step without an underscore is also a node, and an async step is awaited", async () => {
    const source = `async function inc(x) { return x + 1 } @pipeOutput(step(inc), step((y) => y * 2)) function f() { return 5 }`;
    expect(await valuesOf(source, {}, { x: 0 })).toEqual({
      inc: 1,
      "f.raw": 5,
      "f.with_inc": 6,
      "f.with_step": 12,
      f: 12,
    });
  });

  test("an unbound parameter with a default is an optional input", async () => {
    expect((await valuesOf(output(`@pipeOutput(step(_add))`), {}, { n: 10 })).f).toBe(15);
  });

  test("several compose, the one nearest the function first", async () => {
    expect(await valuesOf(output(`@pipeOutput(step(_add)) @pipeOutput(step(_dbl))`))).toEqual({
      "f.raw": 5,
      "f.with_dbl": 10,
      "f.with_add": 11,
      f: 11,
    });
  });

  test("it pipes each output of an extraction or a parameterization", async () => {
    expect(await namesOf(fields(`@pipeOutput(step(_dbl))`))).toEqual([
      "t",
      "a.raw",
      "a.with_dbl",
      "a",
      "b.raw",
      "b.with_dbl",
      "b",
    ]);
    expect(await namesOf(output(`@pipeOutput(step(_dbl)) @parameterize({ p: {} })`))).toEqual([
      "p.raw",
      "p.with_dbl",
      "p",
    ]);
  });

  test("onOutput, on a step or on the pipe, narrows it", async () => {
    const perStep = await valuesOf(
      fields(`@pipeOutput(step(_add).onOutput("a"), step(_dbl).onOutput(["a", "b"]))`),
    );
    expect(perStep).toMatchObject({ a: 4, b: 4 });
    expect(await namesOf(fields(`@pipeOutput(step(_dbl), { onOutput: "b" })`))).toEqual([
      "t",
      "a",
      "b.raw",
      "b.with_dbl",
      "b",
    ]);
  });

  test("a step that config leaves out has no node and takes no number, and the others keep their identity", async () => {
    const source = output(
      `@pipeOutput(step(_add).when({ on: true }), step(_add).whenNotIn({ off: [true] }))`,
    );
    const [both, one] = [await flowOf(source, { on: true }), await flowOf(source)];
    expect(one.names).toEqual(["f.raw", "f.with_add", "f"]);
    expect(one.node("f.with_add").identity).toBe(both.node("f.with_add_1").identity);
    const none = await flowOf(source, { off: true });
    expect(none.names).toEqual(["f"]);
    expect(none.node("f").identity).toBe(one.node("f.raw").identity);
  });

  test("a check above it checks the result, and one below it checks the function's own value", async () => {
    const [check, pipe] = [`@checkOutput({ range: [0, 5] })`, `@pipeOutput(step(_dbl))`];
    const above = await flowOf(output(`${check} ${pipe}`));
    expect(["f.with_dbl", "f_raw", "f"].map((name) => above.needs(name)[0])).toEqual([
      "f.raw",
      "f.with_dbl",
      "f_raw",
    ]);
    expect(await above.get("f_range_validator")).toMatchObject({ passes: false });
    const below = await flowOf(output(`${pipe} ${check}`));
    expect(["f.raw", "f.with_dbl", "f"].map((name) => below.needs(name)[0])).toEqual([
      "f_raw",
      "f.raw",
      "f.with_dbl",
    ]);
    expect(await below.get("f_range_validator")).toMatchObject({ passes: true });
  });

  test("checks and pipes may alternate", async () => {
    const [check, pipe] = [`@checkOutput({ range: [0, 10] })`, `@pipeOutput(step(_dbl))`];
    expect(await valuesOf(output(`${check} ${pipe} ${check} ${pipe}`))).toMatchObject({
      f_range_validator: { passes: true },
      f_range_validator_1: { passes: false },
      f: 20,
    });
  });
});

test.each([
  [`step(_add).named("p"), step(_add)`, ["f.p", "f.with_add_1"]],
  [`step(_add), { namespace: "ns" }`, ["ns.with_add"]],
  [`step(_add), { namespace: null }`, ["with_add"]],
  [`step(_add).named("p", { namespace: "ns" })`, ["ns.p"]],
  [`step(_add).named("p", { namespace: null })`, ["p"]],
])("%s makes %j in both kinds of pipe", async (steps, names) => {
  expect(await namesOf(input(`@pipeInput(${steps})`))).toEqual([...names, "f"]);
  expect(await namesOf(output(`@pipeOutput(${steps})`))).toEqual(["f.raw", ...names, "f"]);
});

test.each([
  [
    `@pipeOutput(step(_add).named("p"), step(_dbl).named("p"))`,
    /@pipeOutput on "t": the node "a.p" would be defined more than once/,
  ],
  [`@pipeOutput(step(_add), { namespace: "ns" })`, /"ns.with_add" would be defined more than once/],
  [
    `@pipeOutput(step(_add).named("p", { namespace: "x" }), { namespace: "ns" })`,
    /for the pipe and for a step/,
  ],
  [`@pipeOutput(step(_add).onOutput("a"), { onOutput: "b" })`, /for the pipe and for a step/],
  [`@pipeOutput(step(_add).onOutput("zz"))`, /no node "zz". Choose from "t", "a", "b"/],
  [`@pipeOutput(step(_add), { onOutput: "zz" })`, /no node "zz"/],
  [`@pipeOutput(step(_add, { m: 1 }))`, /_add has no parameter "m"/],
  [`@pipeOutput(step(_add, { x: 1 }))`, /Bind only the later parameters/],
  [`@pipeOutput(step(() => 1))`, /needs a first parameter/],
  [`@pipeOutput(_add)`, /it takes steps, as in step/],
  [`@pipeInput(step(_add))`, /no parameter to pipe/],
  [`@pipeInput(step(_add), { onInput: "w" })`, /no parameter "w"/],
  [`@pipeInput(step(_add), { onInput: ["u"] })`, /onInput must be a name/],
])("%s is refused", async (modifiers, message) => {
  await expect(flowOf(fields(modifiers))).rejects.toThrow(message);
});
