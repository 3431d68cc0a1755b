import fc from "fast-check";
import pl from "nodejs-polars";
import { describe, expect, it } from "vitest";
import type { DataDiff } from "../../src/diff/data.js";
import { describeDiff, diffBundle, diffChart, diffValues } from "../../src/diff/index.js";
import type { TableDiff } from "../../src/diff/table.js";
import { elementsOf, HOSTILE } from "../render/markup.js";

const told = (before: unknown, after: unknown) => describeDiff(diffValues(before, after));
const range = (length: number) => Array.from({ length }, (_, index) => index);
const people = pl.DataFrame({
  name: ["Ada", "Ben", "Cy", "Di"],
  team: ["x", "x", "y", "y"],
  age: [30, null, 50, 20],
});
const older = pl.col("age").add(1);

describe("tables", () => {
  it.each([
    ["nothing", people.clone(), "no change"],
    ["a changed column", people.withColumns(older), "4 rows · 3 cells changed"],
    ["filled nulls", people.withColumns(pl.col("age").fillNull(pl.lit(20))), "4 rows · 1 cell changed"],
    ["a filter", people.slice(1, 2), "4 → 2 rows · 2 removed"],
    ["a filter that keeps nothing", people.head(0), "4 → 0 rows · 4 removed"],
    ["repeated rows", pl.concat([people, people.head(1)]), "4 → 5 rows · 1 added"],
    ["a sort", people.sort("age"), "4 rows · reordered"],
    ["a sort and a change", people.sort("age").withColumns(older), "4 rows · reordered · 3 cells changed"],
    ["a filter and a change", people.tail(2).withColumns(older), "4 → 2 rows · 2 removed · 2 cells changed"],
    ["one column reversed", people.withColumns(pl.col("team").reverse()), "4 rows · 4 cells changed"],
    ["a cast", people.withColumns(pl.col("age").cast(pl.Int32)), "4 rows · retyped column age"],
    [
      "a cast to categories",
      people.withColumns(pl.col("team").cast(pl.Categorical)),
      "4 rows · retyped column team",
    ],
    ["a renaming", people.rename({ age: "height" }), "4 rows · added column height · removed column age"],
    ["moved columns", people.select("age", "team", "name"), "4 rows · columns reordered"],
    ["a LazyFrame", people.lazy().head(3), "4 → 3 rows · 1 removed"],
  ])("tells %s", (_, after, expected) => {
    expect(told(people, after)).toBe(expected);
  });

  it("shows each mean that a filter moved", () => {
    const before = pl.DataFrame({ cost: [1, 2, 3, 100], unit: [7, 7, 7, 7] });
    expect((diffValues(before, before.head(3)) as TableDiff).columns).toMatchObject([
      { name: "cost", before: { mean: 26.5 }, after: { mean: 2 } },
    ]);
  });

  it("shows columns and cells before and after", () => {
    const after = people.tail(3).withColumns(pl.col("age").fillNull(pl.lit(0)));
    expect(diffBundle(diffValues(people, after), "people")["text/plain"]).toBe(
      `people: 4 → 3 rows · 1 removed · 1 cell changed

column  change  type  nulls           mean
──────  ──────  ────  ─────  ─────────────
age     1 cell  f64   1 → 0  33.33 → 23.33

1 changed row
row  name  team       age
───  ────  ────  ────────
  0  Ben   x     null → 0

1 removed row
row  name  team  age
───  ────  ────  ───
  0  Ada   x      30

Rows were matched by name, team.`,
    );
  });

  it("takes NaN for equal to itself, and ignores a Series' name", () => {
    expect(told(pl.Series("a", [NaN, null, 1]), pl.Series("b", [NaN, null, 1]))).toBe("no change");
  });

  it("sees and shows changes that rounding would hide", () => {
    const big = (text: string) => pl.Series("a", [text]).cast(pl.Int64);
    const shown = (a: unknown, b: unknown) => diffBundle(diffValues(a, b), "a")["text/plain"];
    expect(shown(big("9007199254740992"), big("9007199254740993"))).toContain(
      "9007199254740992 → 9007199254740993",
    );
    expect(shown(pl.Series("a", [0.3]), pl.Series("a", [0.1 + 0.2]))).toContain("0.3 → 0.30000000000000004");
  });

  const numbers = pl.Series("a", [1, 2, 3], pl.Int64);
  const nested = (series: pl.Series, wrap: pl.Expr) => series.toFrame().select(wrap).toSeries();
  it.each<[string, (series: pl.Series) => pl.Series]>([
    ["dates", (series) => series.cast(pl.Date)],
    ["times with a zone", (series) => series.cast(pl.Datetime("ns", "UTC"))],
    ["durations", (series) => series.cast(pl.Duration("ms"))],
    ["decimals", (series) => series.cast(pl.Decimal(10, 2))],
    ["categories", (series) => series.cast(pl.String).cast(pl.Categorical)],
    ["lists", (series) => nested(series, pl.concatList(["a", "a"]))],
    ["structs", (series) => nested(series, pl.struct([pl.col("a")]))],
  ])("compares %s", (_, convert) => {
    const changed = pl.Series("a", [1, 9, 3], pl.Int64);
    expect(told(convert(numbers), convert(numbers))).toBe("no change");
    expect(told(convert(numbers), convert(changed))).toBe("3 rows · 1 cell changed");
    expect(told(convert(numbers), convert(numbers).tail(2))).toBe("3 → 2 rows · 1 removed");
    expect(told(convert(numbers), pl.Series("a", ["x", "y", "z"]))).toContain("3 cells changed");
  });

  it("matches filtered rows although a column was clipped to values that it already had", () => {
    const before = pl.DataFrame({
      a: range(2000).map((n) => n % 50),
      b: range(2000).map((n) => Math.floor(n / 50)),
      c: range(2000).map((n) => n % 7),
    });
    const after = before.filter(pl.col("a").lt(25)).withColumns(pl.col("c").clip(0, 5));
    const clipped = range(2000).filter((n) => n % 50 < 25 && n % 7 === 6).length;
    expect(told(before, after)).toBe(`2,000 → 1,000 rows · 1,000 removed · ${clipped} cells changed`);
  });

  it("counts exactly what was done to records with an id", () => {
    const fate = fc.record({
      value: fc.integer({ min: 0, max: 3 }),
      what: fc.constantFrom("keep", "keep", "drop", "change"),
    });
    const property = fc.property(
      fc.array(fate, { minLength: 1, maxLength: 30 }),
      fc.boolean(),
      (fates, reverse) => {
        const before = [
          { id: "first", value: 0 },
          ...fates.map(({ value }, id) => ({ id: `r${id}`, value })),
        ];
        const whats = ["keep", ...fates.map(({ what }) => what)];
        const kept = before.flatMap((row, index) =>
          whats[index] === "drop" ? [] : { ...row, value: row.value + (whats[index] === "change" ? 10 : 0) },
        );
        const { rows } = diffValues(before, reverse ? kept.toReversed() : kept) as TableDiff;
        expect(rows).toMatchObject({
          added: 0,
          removed: before.length - kept.length,
          changed: whats.filter((what) => what === "change").length,
          reordered: reverse && kept.length > 1,
        });
      },
    );
    fc.assert(property, { seed: 6, numRuns: 20 });
  });

  it("keeps users' text as text", () => {
    for (const wrap of [(row: object) => [row], (row: object) => row]) {
      const bundle = diffBundle(diffValues(wrap({ [HOSTILE]: "a" }), wrap({ [HOSTILE]: HOSTILE })), HOSTILE);
      expect(elementsOf(bundle["text/html"])).not.toContain("img");
    }
  });
});

describe("plain data", () => {
  const changes = (before: unknown, after: unknown) => (diffValues(before, after) as DataDiff).changes;

  it("is compared by path", () => {
    const before = {
      a: 1,
      "b c": [1, 2, 3],
      map: new Map([["k", new Date(0)]]),
      set: new Set([1]),
      gone: null,
    };
    const after = { a: 1, "b c": [1, 3], map: new Map([["k", new Date(1)]]), set: new Set([1, 2]) };
    expect(changes(before, after)).toEqual([
      { path: '["b c"][1]', before: "2" },
      { path: ".map.get('k')", before: "1970-01-01T00:00:00.000Z", after: "1970-01-01T00:00:00.001Z" },
      { path: ".set", after: "2" },
      { path: ".gone", before: "null" },
    ]);
  });

  it.each([
    [1, 2, "1 → 2"],
    [NaN, NaN, "no change"],
    [1, "1", "1 → '1'"],
    [[3, 1, 2], [1, 2, 3], "the same items in another order"],
    [range(1000), [-1, ...range(1000)], "1 change"],
    [range(1000), range(1000).filter((n) => n % 2), "500 changes"],
    [new Float64Array([1, 2]), new Float64Array([1, 3]), "1 change"],
    [people, 3, "a DataFrame → 3"],
  ])("tells one change from another (%#)", (before, after, expected) => {
    expect(told(before, after)).toBe(expected);
  });

  it("looks inside the frames that it holds", () => {
    expect(changes({ people }, { people: people.clone() })).toEqual([]);
    expect(changes({ people }, { people: people.head(1) })).toEqual([
      { path: ".people", summary: "4 → 1 row · 3 removed" },
    ]);
  });

  it("shows long texts from where they part", () => {
    expect(told(`${"a".repeat(900)}x`, `${"a".repeat(900)}y`)).toMatch(/ax' → '…a+y'$/);
  });

  it("ends on data that holds itself", () => {
    const loop = (n: number) => {
      const value = { n, self: {} };
      return Object.assign(value, { self: value });
    };
    expect(told(loop(1), loop(2))).toBe("1 change");
  });
});

describe("a diff's chart", () => {
  const rowsOf = (before: unknown, after: unknown) =>
    (diffChart(before, after).spec.data as { values: { column: string; version: string; y: number }[] })
      .values;

  it("draws a short column row by row", async () => {
    expect(rowsOf([1, 2], [3, 4]).map(({ y }) => y)).toEqual([1, 2, 3, 4]);
    expect(await diffChart(people, people.withColumns(older)).toSvg()).toContain(">age<");
    expect(await diffChart(1, 2).toSvg()).toContain(">after<");
  });

  it("counts every row of a long column that changed", () => {
    const before = pl.DataFrame({ same: range(9000), value: range(9000) });
    const rows = rowsOf(before, before.withColumns(pl.col("value").mul(2)));
    expect(new Set(rows.map(({ column }) => column))).toEqual(new Set(["value"]));
    const counts = rows.filter(({ version }) => version === "after").slice(0, -1);
    expect(counts.reduce((sum, { y }) => sum + y, 0)).toBe(9000);
  });

  it("says when there is nothing to draw", () => {
    expect(() => diffChart("a", "b")).toThrow(/no numeric column/);
  });
});
