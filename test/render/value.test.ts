import pl from "nodejs-polars";
import { describe, expect, it } from "vitest";
import { DISPLAY } from "../../src/render/bundle.js";
import { toBundle } from "../../src/render/value.js";
import { elementsOf, HOSTILE } from "./markup.js";

const textOf = async (value: unknown) => (await toBundle(value))["text/plain"] as string;
const htmlOf = async (value: unknown) => (await toBundle(value))["text/html"] as string;
/** The cells of a one-column table. */
const cellsOf = async (value: unknown) =>
  (await textOf(value))
    .split("\n")
    .slice(3, -1)
    .map((line) => line.trim());
const range = (length: number) => Array.from({ length }, (_, index) => index);
const integers = (...texts: (string | null)[]) => pl.Series("x", texts, pl.String).cast(pl.Int64);

describe("plain values", () => {
  it("are shown as text, at once", () => {
    expect(toBundle(42)).toEqual({ "text/plain": "42" });
    expect(toBundle("a")).toEqual({ "text/plain": "'a'" });
    expect(toBundle(null)).toEqual({ "text/plain": "null" });
    expect(toBundle([1, { a: 2 }])).toEqual({ "text/plain": "[ 1, { a: 2 } ]" });
    expect(toBundle([])).toEqual({ "text/plain": "[]" });
  });

  it("are cut when they are long, and say so", async () => {
    const text = await textOf(Object.fromEntries(range(50_000).map((key) => [`k${key}`, key])));
    expect(text.length).toBeLessThan(21_000);
    expect(text).toMatch(/more characters\)$/);
  });

  it("draw themselves if they can", () => {
    expect(toBundle({ [DISPLAY]: () => ({ "text/latex": "x" }) })).toEqual({ "text/latex": "x" });
  });
});

describe("a table", () => {
  it("has names, types, aligned numbers and its shape", async () => {
    const frame = pl.DataFrame({ city: ["Oslo", null, "東京"], share: [10, 40 / 3, null] });
    expect(await textOf(frame)).toBe(
      [
        "city    share",
        "str       f64",
        "────  ───────",
        "Oslo  10.0000",
        "null  13.3333",
        "東京     null",
        "3 rows × 2 columns",
      ].join("\n"),
    );
    expect(await htmlOf(frame)).toContain("><i>null</i></td>");
    expect(await htmlOf(frame)).toContain('title="13.333333333333334"');
  });

  it("tells null from text that looks like it", async () => {
    expect(await cellsOf(pl.Series("x", [null, "null", "", " a"]))).toEqual(["null", '"null"', '""', '" a"']);
    expect(await cellsOf([{ x: 1 }, { x: "1" }, {}])).toEqual(["1", '"1"', "undefined"]);
  });

  it("never rounds a number to zero", async () => {
    expect(await cellsOf(pl.Series("x", [1.5, 2e-7, 1e21, NaN, -Infinity]))).toEqual([
      "1.5",
      "2e-7",
      "1e+21",
      "NaN",
      "-Infinity",
    ]);
    expect(await cellsOf(pl.Series("x", [0.1, Infinity], pl.Float32))).toEqual(["0.1", "Infinity"]);
  });

  const big = integers("9007199254740993", null);
  const select = (expression: pl.Expr) => big.toFrame().select(expression).toSeries();
  it.each([
    ["i64", big, "9007199254740993"],
    ["u64", pl.Series("x", ["18446744073709551615", null]).cast(pl.UInt64), "18446744073709551615"],
    [
      "decimal[30, 2]",
      pl.Series("x", ["12345678901234567890.25", null]).cast(pl.Decimal(30, 2)),
      "12345678901234567890.25",
    ],
    ["date", integers("19000", null).cast(pl.Date), "2022-01-08"],
    [
      "datetime[ns]",
      integers("1700000000123456789", null).cast(pl.Datetime("ns")),
      "2023-11-14 22:13:20.123456789",
    ],
    ["datetime[us]", integers("1700000000120000", null).cast(pl.Datetime("us")), "2023-11-14 22:13:20.120"],
    [
      "datetime[ms, Europe/Paris]",
      integers("1700000000000", null).cast(pl.Datetime("ms", "Europe/Paris")),
      "2023-11-14 23:13:20+01:00",
    ],
    ["time", integers("3600000000001", null).cast(pl.Time), "01:00:00.000000001"],
    ["duration[ms]", integers("90061001", null).cast(pl.Duration("ms")), "1d 1h 1m 1s 1ms"],
    ["cat", pl.Series("x", ["a", null]).cast(pl.Categorical), "a"],
    ["binary", pl.Series("x", ["6162", null]).str.decode("hex"), 'b"ab"'],
    ["bool", pl.Series("x", [true, null]), "true"],
    ["list[i64]", select(pl.concatList(["x", "x"])), "[9007199254740993, 9007199254740993]"],
    ["struct[2]", select(pl.struct([pl.col("x"), pl.lit("a").alias("y")])), '{x: 9007199254740993, y: "a"}'],
  ])("shows %s exactly, short or long", async (type, series, text) => {
    for (const shown of [series, series.gather(range(60).map((row) => row % 2))]) {
      const lines = (await textOf(shown)).split("\n").map((line) => line.trim());
      expect([lines[1], lines[3]]).toEqual([type, text]);
    }
  });

  it("shows null, empty and long lists", async () => {
    const lists = pl.Series("x", [[1, 2], null, [], range(15), [3]]).cast(pl.List(pl.Int32));
    expect(await cellsOf(lists)).toEqual([
      "[1, 2]",
      "null",
      "[]",
      `[${range(12).join(", ")}, … 3 more]`,
      "[3]",
    ]);
  });

  it("shows the head and the tail of a long frame, and an exact summary of all of it", async () => {
    const values = range(100_000).map((row) => (row === 777 ? -5 : row % 1000 === 500 ? null : row));
    const series = pl.Series("x", values, pl.Float64);
    expect(await cellsOf(series)).toEqual([
      "0",
      "1",
      "2",
      "3",
      "4",
      "…",
      "99995",
      "99996",
      "99997",
      "99998",
      "99999",
    ]);
    for (const data of [series, values.map((x) => ({ x }))]) {
      const html = await htmlOf(data);
      expect(html).toContain("-5 to 99999");
      expect(html).toContain("100 nulls (&lt;1%)");
      expect(html.match(/M\d+ 20v/g)).toHaveLength(12);
    }
  });

  it("says when the summary of very many records is an estimate", async () => {
    const html = await htmlOf(range(200_000).map((row) => ({ x: row % 2 ? null : 1 })));
    expect(html).toMatch(/≈ (49|50|51)% null.*200,000 records × 1 field, summarised from a sample/);
  });

  it("marks the range of a column of many millions as an estimate", async () => {
    expect(await htmlOf(pl.Series("x", new Float32Array(5_000_001).fill(2)))).toContain(">≈ 2<");
  });

  it("summarises text, booleans and dates", async () => {
    const records = range(20).map((row) => ({
      a: `k${row % 3}`,
      b: row < 5,
      c: new Date(Date.UTC(2020, 0, row + 1)),
    }));
    for (const data of [records, pl.readRecords(records)]) {
      expect(await htmlOf(data)).toMatch(/>3 distinct<.*>25% true<.*>2020-01-01 to 2020-01-20</);
    }
  });

  it("shows columns that are named like a frame's own properties, or like patterns", async () => {
    const names = ["height", "width", "columns", "head", "*", "^a.*$", "__proto__"];
    const frame = pl.DataFrame(names.map((name) => pl.Series(name, range(30))));
    const lines = (await textOf(frame)).split("\n");
    expect(lines[0]!.trim().split(/ +/)).toEqual(names);
    expect(lines.at(-1)).toBe("30 rows × 7 columns");
  });

  it("shows frames with no rows, no columns, or only nulls", async () => {
    expect(await textOf(pl.DataFrame({ a: [1] }).head(0))).toContain("0 rows × 1 column");
    expect(await textOf(pl.DataFrame({}))).toBe("0 rows × 0 columns");
    expect(await htmlOf(pl.Series("x", Array(20).fill(null)))).toContain("20 nulls (100%)");
  });

  it("stays under 100 KB whatever it holds, and says how many columns it left out", async () => {
    const row = Object.fromEntries(range(1000).map((column) => [`c${column}`, '"<語'.repeat(500)]));
    const bundle = await toBundle(Array(25).fill(row));
    expect(Buffer.byteLength(JSON.stringify(bundle))).toBeLessThan(100_000);
    expect(bundle["text/html"]).toContain("981 columns");
  });

  it("previews a LazyFrame without computing its later rows", async () => {
    const texts = range(1000).map((row) => (row < 500 ? String(row) : "no number"));
    const lazy = pl.DataFrame({ x: texts }).lazy().select(pl.col("x").cast(pl.Int64, true));
    await expect(lazy.clone().collect()).rejects.toThrow(/conversion/);
    expect(await textOf(lazy)).toMatch(/ 9\nLazyFrame, not collected: the first 10 rows × 1 column$/);
  });

  it("has a column for a field that only a late record has", async () => {
    const records = range(5000).map((a) => (a === 2345 ? { a, late: "x" } : { a }));
    expect(await textOf(records)).toMatch(/late\nnumber +string/);
  });

  it("keeps users' text as text", async () => {
    const records = range(12).map(() => ({ [HOSTILE]: HOSTILE, nested: [HOSTILE] }));
    for (const data of [records, pl.DataFrame({ [HOSTILE]: records.map(() => HOSTILE) })]) {
      const html = await htmlOf(data);
      expect(elementsOf(html)).not.toContain("img");
      expect(html).toContain("&lt;img src=x");
      expect(html).not.toContain("\0");
      expect((await textOf(data)).split("\n")).toHaveLength(16);
    }
  });
});
