import { describe, expect, it } from "vitest";
import { Builder, toDataFrame } from "../../src/index.js";
import { polars } from "../../src/polars/load.js";
import { exactly } from "../io/files.js";

const pl = polars();
const s = pl.Series("own name", [1, 2]);
const t = pl.DataFrame({ s: [3, 4], b: ["x", "y"] });
const table = (...args: Parameters<typeof toDataFrame>) =>
  toDataFrame(...args)
    .getColumns()
    .map((column) => [column.name, ...column.toArray()]);

describe("a result frame", () => {
  it("lines up Series and arrays and repeats scalars, in the order asked for", () => {
    expect(
      table({ k: "x", s, list: [true, null], typed: new Int32Array([5, 6]), when: new Date(0), none: null }),
    ).toEqual([
      ["k", "x", "x"],
      ["s", 1, 2],
      ["list", true, null],
      ["typed", 5, 6],
      ["when", new Date(0), new Date(0)],
      ["none", null, null],
    ]);
    expect(s.name).toBe("own name");
  });

  it("has one row for scalars alone, and none beside an empty Series", () => {
    expect(exactly(toDataFrame({ a: 1.5, big: -(2n ** 60n) - 1n }))).toEqual({
      a: ["Float64", "1.5"],
      big: ["Int64", "-1152921504606846977"],
    });
    expect(table({ a: 1, s: s.head(0) })).toEqual([["a"], ["s"]]);
  });

  it("keeps the names of a frame alone, and prefixes them beside anything else", () => {
    for (const value of [t, t.lazy(), t.toRecords()]) {
      expect(toDataFrame({ t: value }).columns).toEqual(["s", "b"]);
      expect(toDataFrame({ t: value, s }).columns).toEqual(["t.s", "t.b", "s"]);
    }
  });

  it("evaluates expressions over the other outputs", () => {
    const outputs = {
      twice: pl.col("s").mul(pl.col("k")),
      total: pl.col("twice").sum(),
      loud: pl.col("b").str.toUpperCase(),
      s,
      k: 2,
      t,
    };
    expect(table(outputs).slice(0, 3)).toEqual([
      ["twice", 2, 4],
      ["total", 6, 6],
      ["loud", "X", "Y"],
    ]);
  });

  it("outer-joins on a key", () => {
    const a = pl.DataFrame({ id: [2, 1], sort: [20, 10] });
    expect(table({ a, id: [3, 2, 4], y: ["c", "b", "d"], k: 0 }, { on: "id" })).toEqual([
      ["id", 1, 2, 3, 4],
      ["a.sort", 10, 20, null, null],
      ["y", null, "b", "c", "d"],
      ["k", 0, 0, 0, 0],
    ]);
  });

  it("has one column for a name that is asked for twice", async () => {
    const driver = new Builder()
      .withModules({ s: () => s })
      .withResultBuilder(toDataFrame)
      .build();
    expect((await driver.execute(["s", "s"])).columns).toEqual(["s"]);
  });

  it.each<[string, Parameters<typeof toDataFrame>, RegExp]>([
    ["unequal lengths", [{ s, list: [1, 2, 3] }], /"s" has 2, "list" has 3.*on: "id"/],
    ["a Series of one beside a longer one", [{ s, one: s.head(1) }], /"one" has 1/],
    ["a frame, then a node named as its column", [{ t, "t.b": s }], /"t" and "t.b" both give a column "t.b"/],
    ["a node, then a frame with that column", [{ "t.b": s, t }], /"t.b" and "t" both give/],
    ["mixed values", [{ list: [1, "x"] }], /"list" mixes number and string/],
    ["what no table holds", [{ m: new Map() }], /"m" holds a Map/],
    ["an expression without its column", [{ e: pl.col("z"), s }], /expression "e" cannot be evaluated/],
    [
      "an expression of another length",
      [{ e: pl.col("s").filter(pl.col("s").gt(5)), s }],
      /"e" gives 0 rows/,
    ],
    ["a missing key", [{ t, u: t }, { on: "id" }], /"t" has no key column "id"/],
    ["a repeated key", [{ t, u: pl.DataFrame({ s: [3, 3] }) }, { on: "s" }], /key "s" of "u" has repeated/],
    [
      "keys of two types",
      [{ t, u: pl.DataFrame({ s: ["3"] }) }, { on: "s" }],
      /Float64 in "t" and String in "u"/,
    ],
  ])("refuses %s", (_, args, message) => {
    expect(() => toDataFrame(...args)).toThrow(message);
  });
});
