import { describe, expect, test } from "vitest";
import { flowOf, namesOf, plain, valuesOf } from "./flow.js";

const FRAME = `pl.DataFrame({ a: [1, 2], b: [3, 4] })`;
const T = `function t() { return ${FRAME} }`;

describe.each([
  ["an eager frame", T],
  ["a lazy frame from an async function", `async function t() { return ${FRAME}.lazy() }`],
])("extractColumns of %s", (_, t) => {
  test("gives a Series per column, without a prefix", async () => {
    expect(await valuesOf(`@extractColumns("a", "b") ${t}`)).toEqual({
      t: { a: [1, 2], b: [3, 4] },
      a: [1, 2],
      b: [3, 4],
    });
  });

  test("fails for a missing column only when it is needed", async () => {
    const flow = await flowOf(`@extractColumns("a", "z") ${t}`);
    expect(await flow.get("a")).toEqual([1, 2]);
    await expect(flow.get("z")).rejects.toThrow(
      'No such column: "z" is not produced by "t". It has "a", "b"',
    );
  });

  test("fills a missing column in the frame too, unless the frame is overridden", async () => {
    const flow = await flowOf(`@extractColumns("a", "z", { fillWith: 0 }) ${t}`);
    expect(await flow.all()).toEqual({ t: { a: [1, 2], b: [3, 4], z: [0, 0] }, a: [1, 2], z: [0, 0] });
    const other = flow.modules[0]!.functions[0]!.fn();
    await expect(flow.run(["z"], { overrides: { t: await other } })).rejects.toThrow("No such column");
  });
});

test("extractFields takes from objects and Maps, and fills both", async () => {
  const source = `@extractFields("a", "z", { fillWith: 0 }) function t() { return { a: 1 } }
    @extractFields("b", "y", { fillWith: null }) function m() { return new Map([["b", 2]]) }`;
  expect(await valuesOf(source)).toEqual({
    t: { a: 1, z: 0 },
    a: 1,
    z: 0,
    m: new Map([
      ["b", 2],
      ["y", null],
    ]),
    b: 2,
    y: null,
  });
});

test("a missing field is an error, even one that objects inherit", async () => {
  const flow = await flowOf(`@extractFields("toString") function t() { return { a: 1 } }`);
  await expect(flow.get("toString")).rejects.toThrow('No such field: "toString"');
});

test("unpackFields goes by position, with fewer names than items but not more", async () => {
  expect(await valuesOf(`@unpackFields("a", "b") function t() { return [1, "s", 3] }`)).toEqual({
    t: [1, "s", 3],
    a: 1,
    b: "s",
  });
  await expect(valuesOf(`@unpackFields("a", "b") function t() { return [1] }`)).rejects.toThrow(
    '"b" is item 2 of "t", which has 1',
  );
});

test("it extracts from a single parameterized output, in either order", async () => {
  const modifiers = [`@extractColumns("a")`, `@parameterize({ one: {} })`];
  for (const order of [modifiers, modifiers.toReversed()])
    expect(await namesOf(`${order.join(" ")} ${T}`)).toEqual(["one", "a"]);
});

test("parameterizeExtractColumns names each call's columns by position", async () => {
  const source = `@parameterizeExtractColumns({ outputs: ["a", "b"], inputs: { k: value(1) } }, { outputs: ["y", "x"], inputs: { k: source("u") } })
    function t(k) { return pl.DataFrame({ x: [k], y: [k * 2] }) }`;
  expect(await valuesOf(source, {}, { u: 5 })).toEqual({
    t__0: { a: [1], b: [2] },
    a: [1],
    b: [2],
    t__1: { y: [5], x: [10] },
    y: [5],
    x: [10],
  });
});

test.each([
  [`@extractColumns("t") ${T}`, /"t" would be defined more than once/],
  [`@extractColumns() ${T}`, /@extractColumns on "t": it needs names/],
  [`@extractColumns(["a", "b"]) ${T}`, /Spread a list/],
  [`@extractColumns("a", { fill_with: 0 }) ${T}`, /Did you mean "fillWith"/],
  [`@extractColumns("a") function t(): number { return 1 }`, /returns number/],
  [`@extractColumns("a") @parameterize({ one: {}, two: {} }) ${T}`, /"a" would be defined more than once/],
])("%s is refused", async (source, message) => {
  await expect(flowOf(source)).rejects.toThrow(message);
});

describe("withColumns", () => {
  const COLUMNS = `function _tot(a, b) { return a.add(b) } function _big(tot, k) { return tot.gt(k) }`;

  test("appends the selected columns, and leaves the frame's own node alone", async () => {
    const flow = await flowOf(
      `${T} ${COLUMNS} @withColumns(_tot, _big, { columnsToPass: ["a", "b"], select: ["big"] }) function f(t) { return t }`,
    );
    expect(flow.names).toEqual(["t", "f.a", "f.b", "f.tot", "f.big", "f._append", "f"]);
    expect(await flow.run(["f", "t"], { inputs: { k: 5 } })).toEqual({
      f: { a: [1, 2], b: [3, 4], big: [false, true] },
      t: { a: [1, 2], b: [3, 4] },
    });
  });

  test("keeps a lazy frame lazy, appends all without select, and takes a namespace", async () => {
    const flow = await flowOf(`function t() { return ${FRAME}.lazy() } ${COLUMNS}
      @withColumns(_tot, _big, { columnsToPass: ["a", "b"], namespace: "ns" }) function f(t) { return t.collectSync() }`);
    expect(flow.needs("f")).toEqual(["ns._append"]);
    expect(await flow.get("f", { k: 5 })).toEqual({ a: [1, 2], b: [3, 4], tot: [4, 6], big: [false, true] });
  });

  test("passes the whole frame with onInput, also when it is injected", async () => {
    const flow = await flowOf(`${T} function _rows(frame) { return frame.height }
      @inject({ frame: source("t") }) @withColumns(_rows, { onInput: "frame" }) function f(other = 0, frame) { return frame }`);
    expect(plain(await flow.get("f"))).toEqual({ a: [1, 2], b: [3, 4], rows: [2, 2] });
  });

  test("names what is wrong", async () => {
    const source = (options: string) =>
      `${T} ${COLUMNS} @withColumns(_tot, ${options}) function f(t) { return t }`;
    await expect(flowOf(source(`{}`))).rejects.toThrow(/@withColumns on "f".*columnsToPass/);
    await expect(flowOf(source(`{ onInput: "t", select: ["tto"] }`))).rejects.toThrow('Did you mean "tot"');
    const short = `${T} function _few(a) { return [1, 2, 3] } @withColumns(_few, { columnsToPass: ["a"] }) function f(t) { return t }`;
    await expect(valuesOf(short)).rejects.toThrow('"few" has 3 values, but "t" has 2 rows');
  });
});
