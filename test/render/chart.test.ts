import pl from "nodejs-polars";
import { describe, expect, it } from "vitest";
import { isolate } from "../../src/values/isolate.js";
import { chart, type Chart } from "../../src/render/chart/index.js";
import { toBundle } from "../../src/render/value.js";
import { elementsOf, HOSTILE } from "./markup.js";

const range = (length: number) => Array.from({ length }, (_, index) => index);
const rowsOf = ({ spec }: Chart) => (spec.data as { values: Record<string, unknown>[] }).values;
const sales = pl.DataFrame({ shop: ["a", "b", "c"], sold: [3, 5, 4], secret: ["x", "y", "z"] });
const bars = { mark: "bar", encoding: { x: { field: "shop" }, y: { field: "sold" } } };

describe("a chart", () => {
  it("is an interactive spec, an image and a line of text, and no HTML", async () => {
    const bundle = await toBundle(chart(sales, bars));
    expect(Object.keys(bundle)).toEqual([
      "application/vnd.vegalite.v5+json",
      "image/svg+xml",
      "text/markdown",
      "text/plain",
    ]);
    expect(bundle["text/plain"]).toBe("Chart of shop, sold (3 rows)");
    expect(String(bundle["image/svg+xml"]).match(/fill="#4285e4"/g)).toHaveLength(3);
  });

  it("writes years as years, unless the spec has a format", async () => {
    const years = pl.DataFrame({ year: [1995, 1996, 1997], sold: [3, 5, 4] });
    const svgWith = (x) => chart(years, { mark: "line", encoding: { x, y: "sold" } }).toSvg();
    expect((await svgWith("year")).match(/(?<=>)1,?99[\d.]+(?=<)/g)).toEqual(["1995", "1996", "1997"]);
    expect(await svgWith({ field: "year", axis: { format: ",d" } })).toContain(">1,996<");
  });

  it("takes field types from the columns, unless they are given", () => {
    const records = [{ day: new Date(0), text: "2020-01-02", n: 1n, kind: "a" }];
    const encoding = {
      x: "day",
      y: "n",
      color: "kind",
      size: { field: "n", type: "ordinal" },
      tooltip: ["text"],
    };
    const drawn = chart(records, { mark: "point", encoding });
    expect(drawn.spec.encoding).toMatchObject({
      x: { type: "temporal" },
      y: { type: "quantitative" },
      color: { type: "nominal" },
      size: { type: "ordinal" },
      tooltip: [{ type: "temporal" }],
    });
    expect(rowsOf(drawn)).toEqual([
      { day: "1970-01-01T00:00:00", text: "2020-01-02T00:00:00", n: 1, kind: "a" },
    ]);
  });

  it("sends times as the table shows them, and numbers that JSON can hold", () => {
    const frame = pl.DataFrame([
      pl.Series("t", [1700000000120], pl.Int64).cast(pl.Datetime("ms", "Europe/Paris")),
      pl.Series("u", [7]).cast(pl.UInt64),
      pl.Series("d", ["1.25"]).cast(pl.Decimal(5, 2)),
      pl.Series("f", [NaN]),
    ]);
    const drawn = chart(frame, { mark: { type: "point", tooltip: { content: "data" } } });
    expect(rowsOf(drawn)[0]).toMatchObject({ t: "2023-11-14T23:13:20.120", u: 7, d: 1.25, f: null });
  });

  it("sends only the columns that it uses, also in expressions", () => {
    expect(rowsOf(chart(sales, bars))[0]).toEqual({ shop: "a", sold: 3 });
    const transform = [{ calculate: "datum.sold * 2", as: "twice" }];
    const encoding = { x: { field: "twice", type: "quantitative" } };
    expect(rowsOf(chart(sales, { mark: "tick", transform, encoding }))[0]).toEqual({ sold: 3 });
  });

  it.each(["spend.raw", "a[0]", "it's", HOSTILE.replace(/[\0\n\\]/g, "")])(
    "draws a column named %s",
    async (name) => {
      const svg = await chart([{ [name]: 700, label: HOSTILE.replace("\0", "") }]).toSvg();
      expect(svg).toContain(">700<");
      expect(elementsOf(svg)).not.toContain("img");
    },
  );

  it("does not change with its data or its spec, and survives being copied", async () => {
    const records = [{ shop: "a", sold: 1 }];
    const spec = structuredClone(bars);
    const drawn = isolate(chart(records, spec));
    records[0]!.sold = 2;
    expect(spec).toEqual(bars);
    expect(() => (rowsOf(drawn)[0]!.sold = 3)).toThrow(TypeError);
    expect(rowsOf(drawn)).toEqual([{ shop: "a", sold: 1 }]);
    expect(await toBundle(drawn)).toHaveProperty(["image/svg+xml"]);
  });

  it("says what is wrong with a spec", async () => {
    expect(() => chart(sales, { mark: "bar", encoding: { x: "sodl" } })).toThrow(
      /x uses "sodl".*Did you mean "sold"/,
    );
    expect(() => chart(42 as never)).toThrow(/needs a DataFrame.*got 42/);
    expect(() => chart(sales, "bar" as never)).toThrow(/spec is an object/);
    expect(() => chart([])).toThrow(/no rows/);
    await expect(chart(sales, { ...bars, mark: "lines" }).toSvg()).rejects.toThrow(/Did you mean "line"/);
    await expect(chart(sales, { encoding: bars.encoding }).toSvg()).rejects.toThrow(
      /Vega-Lite: Make sure .* "mark"/,
    );
    await expect(
      chart(sales, { ...bars, transform: [{ filter: "datum.sold.a.b" }] }).toSvg(),
    ).rejects.toThrow(/Vega-Lite/);
  });

  it("shows what Vega-Lite dropped", async () => {
    const bundle = await toBundle(chart(sales, { ...bars, encoding: { ...bars.encoding, shape: "shop" } }));
    expect(bundle["image/svg+xml"]).toContain("shape dropped");
  });

  it("refuses to fetch data", () => {
    expect(() => chart(sales, { layer: [{ ...bars, data: { url: "other.json" } }] })).toThrow(
      /does not fetch 'other.json'/,
    );
  });
});

describe("past the row limit", () => {
  const records = range(900).map((row) => ({
    time: new Date(Date.UTC(2020, 0, 1, row * 7)),
    kind: ["a", "b", "c"][(row * row) % 3],
    value: row % 50 === 0 ? null : (row * 37) % 101,
  }));
  const frame = pl.readRecords(records);
  /** The shapes of the marks, in no particular order. */
  const marksOf = async (drawn: Chart) =>
    (await drawn.toSvg()).match(/<path d="[^"]+" (fill|stroke)="[^n"][^"]*"/g)!.sort();

  it.each([
    ["counts", { x: "kind", y: { aggregate: "count" } }],
    ["means, sorted", { x: { field: "kind", sort: "-y" }, y: { field: "value", aggregate: "mean" } }],
    ["one total", { y: { field: "value", aggregate: "sum" } }],
    ["a stacked histogram", { x: { field: "value", bin: true }, y: { aggregate: "count" }, color: "kind" }],
    [
      "medians by month",
      { x: { field: "time", timeUnit: "yearmonth" }, y: { field: "value", aggregate: "median" } },
    ],
    ["maxima by weekday", { x: { field: "time", timeUnit: "day" }, y: { field: "value", aggregate: "max" } }],
    ["counts by quarter", { x: { field: "time", timeUnit: "quarter" }, y: { aggregate: "count" } }],
  ])("%s are drawn just as from all the rows", async (_, encoding) => {
    const expected = await marksOf(chart(frame, { mark: "bar", encoding }));
    for (const data of [frame, records]) {
      const drawn = chart(data, { mark: "bar", encoding }, { maxRows: 100 });
      expect(rowsOf(drawn).length).toBeLessThan(100);
      expect(await drawn.toSvg()).toContain("Aggregated from all 900 rows");
      expect(await marksOf(drawn)).toEqual(expected);
    }
  });

  it("other charts say that they show a sample, which spans the data", async () => {
    const drawn = chart(range(20_000), { title: "Mine", mark: "line", encoding: { x: "index", y: "value" } });
    expect(drawn.spec.title).toEqual({ text: "Mine", subtitle: ["A sample of 5,000 of 20,000 rows"] });
    expect(rowsOf(drawn)).toHaveLength(5000);
    expect(rowsOf(drawn).at(-1)!.value).toBeGreaterThan(19_990);
  });

  it("an aggregate of a sample says that it is one", async () => {
    const spec = {
      mark: "bar",
      transform: [{ filter: "datum.value > 3" }],
      encoding: { y: { aggregate: "count" } },
    };
    expect(await chart(frame, spec, { maxRows: 100 }).toSvg()).toContain("aggregates are of the sample only");
  });
});

describe("without a spec", () => {
  const days = range(70).map((day) => new Date(Date.UTC(2020, 0, day + 1)));
  const noise = range(70).map((row) => (row * 37) % 11);
  it.each([
    [
      "a short Series is a line",
      pl.Series("a", [3, 1, 2]),
      { mark: { type: "line" }, encoding: { x: { field: "index" } } },
    ],
    ["a long one is a histogram", pl.Series("a", noise), { mark: "bar", encoding: { x: { bin: {} } } }],
    [
      "text is counted",
      pl.Series("a", ["x", "y", "x"]),
      { mark: "bar", encoding: { x: { aggregate: "count" } } },
    ],
    ["labels get bars", sales, { mark: "bar", encoding: { y: { field: "shop" }, x: { field: "sold" } } }],
    [
      "dates get a line",
      pl.DataFrame({ n: noise, day: days }),
      { mark: { type: "line" }, encoding: { x: { field: "day" } } },
    ],
    ["two measures get a scatter plot", pl.DataFrame({ a: noise, b: noise }), { mark: "circle" }],
    [
      "a sweep gets a line for each setting, and a panel for each result",
      pl.DataFrame({
        rate: [2, 2, 1, 1],
        region: ["US", "EU", "US", "EU"],
        a: [1, 2, 3, 4],
        b: [4, 4, 2, 1],
      }),
      {
        concat: ["a", "b"].map((field) => ({
          encoding: { x: { field: "rate" }, y: { field }, color: { field: "region" } },
        })),
      },
    ],
  ])("%s", async (_, data, expected) => {
    const drawn = chart(data);
    expect(drawn.spec).toMatchObject(expected);
    expect((await toBundle(drawn))["text/plain"]).not.toContain("Vega-Lite");
  });
});
