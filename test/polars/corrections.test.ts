// Each example has to be right with the corrections and wrong without them. When a new version of the binding makes
// the second half fail for all of an entry's examples, that entry can go.
import { afterAll, describe, expect, it, vi } from "vitest";
import { pl } from "../../src/index.js";
import { CORRECTIONS } from "../../src/polars/corrections/index.js";
import { isDataFrame, isSeries } from "../../src/polars/kinds.js";
import { barePolars } from "./bare.mjs";

type Example = readonly [code: string, expected: unknown];

const throws = (text: string) => ({ error: expect.stringContaining(text) });
const warns = (text: string, value: unknown) => ({ warning: expect.stringContaining(text), value });
const DAY = new Date("2024-01-31");

const SETTING = `
  const ints = pl.Series("i", [7, -7, null], pl.Int64), twos = pl.Series("j", [2, 2, 2], pl.Int64);
  const df = pl.DataFrame([ints, twos, pl.Series("k", ["a", "b", "a"])]), i = pl.col("i"), j = pl.col("j");
  const days = pl.Series("day", [19737, 19738, 19763], pl.Date), of = (expr) => df.select(expr).toSeries(0);
  const many = pl.Series("n", Array.from({ length: 50 }, (_, n) => n));`;

/** `proxies` is what proxies.ts does. */
const EXAMPLES: Record<string, readonly Example[]> = {
  proxies: [
    ["pl.DataFrame({ height: [5, 6] }).height", 2],
    ["pl.DataFrame({ max: [5, 6], lazy: [1, 2] }).max()", { max: [6], lazy: [2] }],
    ['df["new"] = ints', throws('withColumns({ "new": value })')],
    ['pl.Series("d", [1], pl.Duration("us")).dtype.timeUnit', "us"],
    ['pl.Series([" a\\n"]).str.rstrip()', [" a"]],
  ],
  seriesFromValues: [
    ["pl.Series([-5n, 2n])", [-5, 2]],
    ['pl.Series([1, "x"])', throws("'x' at index 1")],
    ['pl.Series("a", [1.5], pl.Int32)', throws("Int32 cannot hold")],
    ['pl.Series("a", [2 ** 40], pl.Int32)', throws("Int32 cannot hold")],
    ['pl.Series("a", [1.255], pl.Decimal(10, 2))', throws("Decimal cannot hold")],
    ['pl.Series("a", ["31.01.2024"], pl.Date)', throws("Date cannot hold")],
    ['pl.Series("a", ["2024-01-31"], pl.Date)', [DAY]],
    ['pl.Series("a", [2n ** 60n + 1n, -1], pl.Int64)', [2n ** 60n + 1n, -1]],
    ["pl.Series([2n ** 64n])", throws("cannot hold")],
    ["pl.Series([new Date(NaN)])", throws("Invalid Date")],
    ["pl.Series([new Map()])", throws("no column can hold")],
    ["pl.Series([[{ a: [1] }], null, []])", [[{ a: [1] }], null, []]],
    ['pl.Series("a", ["09:30:00.5"], pl.Time)', ["09:30:00.500"]],
    ["pl.repeat(-1n, 2)", [-1, -1]],
  ],
  frameFromValues: [
    ["pl.DataFrame({ pnl: [-500n, 200n] })", { pnl: [-500, 200] }],
    ["pl.DataFrame([...Array(100).fill({ a: 1 }), { a: 1, b: 7 }]).tail(2)", { a: [1, 1], b: [null, 7] }],
    ["pl.readRecords([...Array(100).fill({ a: null }), { a: 7 }]).tail(1)", { a: [7] }],
    ['pl.DataFrame([{ a: 1 }, { a: "x" }])', throws("read.records")],
    ['pl.DataFrame([{ a: Buffer.from("hi") }]).toRecords()', [{ a: Buffer.from("hi") }]],
    ["pl.DataFrame([new (class { a = 1 })()])", { a: [1] }],
    ["pl.DataFrame({ b: [1], a: [2] }, { schema: { a: pl.Int32, b: pl.Int32 } })", { a: [2], b: [1] }],
  ],
  describing: [
    [
      'pl.DataFrame([days, ints, df.k, ints.gt(0).alias("b"), pl.Series("l", [[1], [], null])]).describe()',
      {
        describe: ["mean", "std", "min", "max", "median"],
        day: [
          new Date("2024-01-24"),
          null,
          ...["01-15", "02-10", "01-16"].map((day) => new Date(`2024-${day}`)),
        ],
        i: [0, Math.sqrt(98), -7, 7, 0],
        k: [null, null, "a", "b", null],
        b: [0.5, Math.sqrt(0.5), 0, 1, 0.5],
        l: [null, null, null, null, null],
      },
    ],
    ["pl.DataFrame([days.head(2)]).describe().day.get(0)", new Date("2024-01-15T12:00Z")],
    [
      'pl.DataFrame([pl.Series("d", [1.5, 2.5, 3.5], pl.Decimal(9, 2))]).describe().d',
      [2.5, 1, 1.5, 3.5, 2.5],
    ],
    [
      "days.describe().value",
      ["2024-01-15T00:00:00.000Z", "2024-02-10T00:00:00.000Z", "0", "2024-01-24T00:00:00.000Z", "3"],
    ],
    ["pl.Series([[1], null]).describe()", { statistic: ["null_count", "count"], value: [1, 2] }],
  ],
  literals: [["of(pl.lit(-5n))", [-5]]],
  writingValues: [
    ["(ints[0] = -1n, ints)", [-1, -7, null]],
    ["ints.set(ints.isNull(), 0.5)", throws("Int64 cannot hold")],
  ],
  exactValues: [
    ["days.get(-1)", new Date("2024-02-10")],
    ['pl.Series("a", ["9007199254740993"]).cast(pl.Int64).toFrame().toRecords()', [{ a: 9007199254740993n }]],
    ['pl.Series("a", [1.25]).cast(pl.Decimal(10, 2)).toFrame().rows()', [[1.25]]],
    [
      'pl.Series("a", ["1234567890.1234567891"]).cast(pl.Decimal(30, 10)).toArray()',
      throws(".cast(pl.Utf8)"),
    ],
    ["ints.get(3)", throws("no row 3")],
  ],
  aggregates: [
    ["pl.Series([1, null, null]).isNull().sum()", 2],
    ["days.max()", new Date("2024-02-10")],
    ['df.getColumn("k").max()', "b"],
  ],
  equalTypes: [['pl.Series([new Date(0)]).dtype.equals(pl.Datetime("ms"))', true]],
  seriesWithValues: [
    ["[ints.mul(2).toArray(), ints.mul(2).dtype.variant]", [[14, -14, null], "Int64"]],
    ["pl.Series([5n]).sub(pl.Series([7n]))", [-2]],
    ["pl.Series([0.1]).cast(pl.Float32).eq(0.1)", [true]],
    ["df.select('i').sub(df.select('i'))", { i: [0, 0, null] }],
    ["ints.div(2)", [3.5, -3.5, null]],
    ['pl.Series("n", [1], pl.UInt32).sub(5)', [-4]],
    ['df.getColumn("k").eq("a")', [true, false, true]],
  ],
  exprWithBigInts: [["of(i.mul(2n)).dtype.variant", "Int64"]],
  division: [
    [
      "[ints.mul(twos).div(twos).toArray(), ints.trueDiv(twos).toArray()]",
      [
        [7, -7, null],
        [3.5, -3.5, null],
      ],
    ],
    ["of(i.floorDiv(j))", [3, -4, null]],
  ],
  reviewing: [["of(i.div(j).add(1))", warns("trueDiv", [4, -3, null])]],
  operators: [
    ["ints * 2", throws("series.mul(2)")],
    ["i > 2", throws("gt")],
    ["typeof (ints + twos)", warns("add", "string")],
  ],
  membership: [["ints.isIn([7])", [true, false, null]]],
  fillingNulls: [
    ["ints.fillNull(0)", [7, -7, 0]],
    [
      'pl.DataFrame({ a: [null, 1], s: [null, "x"] }).lazy().fillNull(0).collectSync()',
      { a: [0, 1], s: [null, "x"] },
    ],
  ],
  mapping: [
    [
      "df.withColumns(i.mapElements((x) => x * 2).add(1)).drop('j')",
      { i: [15, -13, null], k: ["a", "b", "a"] },
    ],
    [
      "df.lazy().filter(pl.col('k').mapElements((k) => k > 'a')).collectSync()",
      { i: [-7], j: [2], k: ["b"] },
    ],
    ["of(i.mapElements((x) => -x).mapElements(String))", ["-7", "7", null]],
    ["i.cumSum().mapElements(String).over('k')", throws("over before mapElements")],
    ["of(j.mapElements((x) => x + 1).sum().over('k'))", [6, 3, 6]],
    ["ints.mapElements((x) => x * 2)", warns("skipNulls", [14, -14, 0])],
    ["ints.mapElements((x) => x.toFixed(1))", ["7.0", "-7.0", null]],
  ],
  branches: [
    ['of(pl.when(i.gt(0)).then("long").otherwise("short"))', ["long", "short", "short"]],
    ['of(pl.when(i.gt(0)).then("k").otherwise("short"))', throws('pl.col("k") or pl.lit("k")')],
  ],
  seeds: [
    ["many.toFrame().sample({ n: 9, seed: 1 }).frameEqual(many.toFrame().sample({ n: 9, seed: 1 }))", true],
    ["many.sample({ frac: 0.3, seed: 1 }).seriesEqual(many.sample({ frac: 0.3, seed: 1 }))", true],
  ],
  sorting: [
    ['df.sort("i", { descending: true, nullsLast: true }).getColumn("i")', [7, -7, null]],
    ["ints.dropNulls().sort(true)", [7, -7]],
  ],
  namedColumns: [["df.withColumns({ y: j.mul(2) }).getColumn('y')", [4, 4, 4]]],
  conditions: [["df.filter(j.gt(0), i.lt(0)).height", 1]],
  columnNames: [['of(pl.sumHorizontal(["i", "j"]))', [9, -5, 2]]],
  seriesNames: [['twos.alias("^a$").rollingSum(2)', [null, 4, 4]]],
  defaults: [
    ["of(i.shift())", [null, 7, -7]],
    ["ints.gather([-2])", [-7]],
  ],
  shifting: [["of(i.mul(1).shiftAndFill(1, 0.5))", [0.5, 7, -7]]],
  clipping: [["of(i.clip(-0.5, 1.5))", [1.5, -0.5, null]]],
  replacing: [['of(pl.col("k").replaceStrict(["a"], [1], 0))', [1, 0, 1]]],
  statistics: [
    ["of(i.std(0))", [7]],
    ["of(j.sub(2).log1p())", [0, 0, 0]],
  ],
  renaming: [['df.rename({ i: "j", j: "i" }).columns', ["j", "i", "k"]]],
  concatenation: [["pl.concat([df, df], { rechunk: true }).height", 6]],
  readingCsv: [
    ['pl.readCSV("a;b\\n1;2\\n", { separator: ";" }).columns', ["a", "b"]],
    ['pl.readCSV("a\\n1\\nx\\n", { inferSchemaLength: 1 })', warns("read.csv", { a: [1, null] })],
  ],
  textFunctions: [
    ['of(pl.Expr.deserialize(pl.col("k").str.toUpperCase().serialize("json"), "json"))', ["A", "B", "A"]],
  ],
  parsingDates: [
    ['pl.Series(["2024-01-31 09:00"]).str.strptime(pl.Datetime("us", "Asia/Tokyo"), "%F %R")', [DAY]],
  ],
  windowStarts: [
    [
      'days.toFrame().groupByDynamic({ indexColumn: "day", every: "1mo" }).agg(pl.len()).getColumn("day")',
      [new Date("2024-01-01"), new Date("2024-02-01")],
    ],
  ],
  grouping: [['df.groupBy("k").count().sort("k")', { k: ["a", "b"], count: [2, 1] }]],
  // The panic itself would end this process on the bare binding. kernel.test.ts has it.
  panics: [['pl.LazyDataFrame.isLazyDataFrame(df.lazy().sinkCSV("never-collected.csv"))', true]],
  everydayMethods: [["[twos.std(), twos.pow(2).toArray()]", [0, [4, 4, 4]]]],
  shuffling: [
    ["[1, 2].map((seed) => many.shuffle(1).seriesEqual(many.shuffle({ seed })))", [true, false]],
    ["many.shuffle().sort().seriesEqual(many)", true],
    ["pl.DataFrame({ a: many, b: many }).shuffle().filter(pl.col('a').neq('b')).height", 0],
  ],
  correlations: [["Math.round(many.corr(many.mul(-2)) * 1e9)", -1e9]],
  dummies: [['df.select("j", "k").toDummies("k", { dropFirst: true })', { j: [2, 2, 2], k_b: [0, 1, 0] }]],
  bins: [
    ["ints.cut([0])", ["(0, inf]", "(-inf, 0]", null]],
    ["ints.cut([0], { labels: ['a'] })", throws("2 bins")],
  ],
  calendar: [["days.dt.offsetBy('1mo').sub(days).dt.totalDays()", [31, 31, 29]]],
  rollingByTime: [["twos.rollingSumBy(days, '2d')", [2, 4, 2]]],
  unknownOptions: [["twos.ewmMean({ span: 3 })", warns('no option "span"', [2, 2, 2])]],
};

const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
afterAll(() => warn.mockRestore());

function outcomeOf(code: string, polars: unknown): unknown {
  warn.mockClear();
  try {
    const result: unknown = new Function("pl", `${SETTING} return ${code};`)(polars);
    const value = isSeries(result) ? result.toArray() : isDataFrame(result) ? result.toObject() : result;
    return warn.mock.calls.length > 0 ? { warning: warn.mock.calls.join("\n"), value } : value;
  } catch (error) {
    return { error: (error as Error).message };
  }
}

const bare: unknown = barePolars();

it("has examples for every entry", () => {
  expect(Object.keys(EXAMPLES).sort()).toEqual(["proxies", ...Object.keys(CORRECTIONS)].sort());
});

describe.each(Object.entries(EXAMPLES))("%s", (_, examples) => {
  it.each(examples)("%s", (code, expected) => {
    expect(outcomeOf(code, pl)).toEqual(expected);
    expect(outcomeOf(code, bare), "The binding gets this right by itself now.").not.toEqual(expected);
  });
});

describe("what the binding did well stays", () => {
  it.each<Example>([
    ["[df.i.sum(), df[1], ints[0], Object.keys(df), 'k' in df]", [0, [-7, 2, "b"], 7, ["i", "j", "k"], true]],
    ["pl.DataFrame({ corr: [1], 2020: [2] }).corr.add(1)", [2]],
    ["(df.i = twos, df.columns = ['x', 'y', 'z'], df.x)", [2, 2, 2]],
    ["of(i.mul(2).div(j))", [7, -7, null]],
    ["pl.Series([5n])", [5n]],
    ["pl.DataFrame([{ a: {} }])", { a: [{}] }],
    ["pl.DataFrame([{ a: 1 }], { schema: { a: pl.Utf8 } })", { a: ["1"] }],
    ['df.k.str.replace(/a/, "$0$0")', ["aa", "b", "aa"]],
    [
      'pl.concat([pl.DataFrame({ a: [1], b: [2] }), pl.DataFrame({ a: [1], c: [3] })], { how: "align" }).rows()',
      [[1, 2, 3]],
    ],
    ["(ints.scatter([0, 2], [1, 3]), ints)", [1, -7, 3]],
    ['["i"].map(df.getColumn)[0]', [7, -7, null]],
    ["`${ints}`.includes('-7')", true],
    ['df.groupBy("k").agg({ j: "sum" }).sort("k")', { k: ["a", "b"], j: [4, 2] }],
    ['df.groupBy("k").len().columns', ["k", "k_count"]],
    ['pl.DataFrame([[1, "a"]], { orient: "row", columns: ["x", "y"] })', { x: [1], y: ["a"] }],
    ['pl.Series("a", new Int32Array([1])).dtype.variant', "Int32"],
  ])("%s", (code, expected) => {
    expect([outcomeOf(code, pl), outcomeOf(code, bare)]).toEqual([expected, expected]);
  });
});
