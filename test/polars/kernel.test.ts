import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startTypedSession, type TypedSession } from "../kernel/types/session.js";

let session: TypedSession;
const warnings = async (...cells: string[]) =>
  (await session.warnings(...cells)).map(({ text }) => text).join("\n");

beforeAll(async () => {
  session = await startTypedSession();
  writeFileSync(
    join(session.directory, "weather.csv"),
    "day,temp_max,rain,kind\n2024-01-01,3.5,2,sun\n2024-01-02,7.5,5,fog\n",
  );
  await warnings('%%module data\nfunction weather() { return read.csv("weather.csv"); }', "weather.height");
});
afterAll(() => session.stop());

it("survives a panic in an async call", async () => {
  // The binding's own extendConstant panics on an empty column of integers.
  const panicking = 'weather.head(0).lazy().select(pl.Expr(pl.col("rain")._expr.extendConstant(1, 2)))';
  expect((await session.run(`%typecheck off\nawait ${panicking}.collect()`)).error).toContain("unwrap");
  expect((await session.run("%typecheck warn\nweather.height")).text).toBe("2");
});

it("runs the README's first notebook on integer columns from a file", async () => {
  writeFileSync(join(session.directory, "ads.csv"), "spend,signups\n10,1\n10,4\n");
  const readme = readFileSync("README.md", "utf8");
  const cell = (start: string) => new RegExp(`\`\`\`ts\n(${start}[^]*?)\`\`\``).exec(readme)![1]!;
  const module = cell("%%cell_to_module marketing").replace(
    /function (\w+)\(\): pl\.Series .*/g,
    'async function $1() { return (await read.csv("ads.csv")).getColumn("$1"); }',
  );
  expect(module).toContain("ads.csv");
  expect(await warnings(module, cell("%%mutate spend"))).toBe("");
  expect((await session.run("spend_per_signup.toArray().join()")).text).toBe("'20,5'");
  await session.run("%drop doubled");
  expect((await session.run("spend_per_signup.toArray().join()")).text).toBe("'10,2.5'");
});

it("says once that integer div rounded, and only if it did", async () => {
  const divided = (by: string) => session.run(`weather.rain.div(${by}).toArray().join()`);
  expect(await divided("weather.rain")).toMatchObject({ text: "'1,1'", stderr: "" });
  const rounded = { text: "'0,1'", stderr: expect.stringMatching(/trueDiv.*floorDiv/) };
  expect(await divided("weather.rain.add(1).reverse()")).toMatchObject(rounded);
  expect(await divided("weather.rain.add(1)")).toMatchObject({ text: "'0,0'", stderr: "" });
});

it("remembers, compares and shows a large frame of binary", async () => {
  await warnings(
    "const blobs = pl.DataFrame(Array.from({ length: 5000 }, (_, id) => ({ id, bytes: Buffer.alloc(100, id) })))",
    "%%module blobby\nfunction first_blob(blobs: pl.DataFrame) { return blobs.head(2); }",
  );
  expect((await session.run("first_blob.bytes.get(1)[0]")).text).toBe("1");
  expect(await session.run("first_blob")).toMatchObject({
    text: expect.stringMatching(/binary/i),
    displays: [],
  });
});

it("gives workers the corrected polars", async () => {
  await warnings(
    '%%module work\nimport { pl as own } from "cellflow";\nfunction wet(weather) { return weather.getColumn("rain").mul(2).add(own.Series([-1n, -1n])).add(pl.Series([-1n, 0n])); }',
  );
  expect((await session.run("%adapter threads\nwet.toArray().join()")).text).toBe("'2,9'");
  await session.run("%adapter local");
});

describe("types", () => {
  it("have nothing against right code", async () => {
    const code = `
      function unknownColumns(df: pl.DataFrame) {
        df.getColumn("a").toArray().map((x) => x * 2);
        df.toRecords().filter((r) => r.a > 35);
        df.select(pl.col("a").alias("b")).getColumn("b").std() + df.a.mean() + df.toObject().a.length;
        df.withColumns({ y: pl.when(pl.col("a").gt(1)).then("long").otherwise(null) }).sort("y", { descending: true });
        df.groupBy("a").count().fillNull(0).toDummies("a").shuffle(1).sample({ n: 1, seed: 1 }).corr();
        df.lazy().groupBy("a").agg({ r: pl.corr("a", "b"), n: pl.col("d").dt.offsetBy("1d").sub("d").dt.totalDays() });
        return df.select(pl.col("a").rollingMeanBy("d", "7d").qcut(4), pl.col("a").mapElements((x) => x + 1).trueDiv(2));
      }
      pl.Series("i", [1], pl.Int64).toArray()[0] * 2;
      pl.DataFrame({ a: [1] }).select(pl.col("a").alias("b")).toRecords()[0].b;
      weather.toRecords().map((r) => r.temp_max.toFixed(1) + r.kind.length + r.day.getTime() + r.rain * 2);
      weather.getColumn("day").max().getTime() + weather.temp_max.mean();
      weather.withColumns(pl.col("rain").alias("wet"), { dry: 1 }).select("wet", "dry", "^temp.*$");
      weather.select(pl.col("rain").suffix("_mm")).getColumn("rain_mm");
      weather.rename({ rain: "wet" }).getColumn("wet");
      weather.join(pl.DataFrame({ kind: ["sun"], n: [1] }), { on: "kind" }).getColumn("n");
      weather.groupBy("kind").agg(pl.len()).sort("len").vstack(weather.groupBy("kind").agg(pl.len()));
      weather.filter(pl.col("kind").isIn(pl.DataFrame({ z: ["sun"] }).select(pl.col("z")).getColumn("z")));
      let changing = weather;
      changing = changing.withColumns({ more: 1 });
      changing.getColumn("more").sum() + changing.toRecords()[0].more;
      for (const row of weather.toRecords()) { row.extra = 1; row.extra; }`;
    expect(await warnings(code)).toBe("");
  });

  it.each([
    ['() => weather.getColumn("tmp_max")', 'no column "tmp_max". Did you mean "temp_max"'],
    ['() => weather.lazy().filter(pl.col("rian").gt(1))', 'no column "rian"'],
    ['() => weather.withColumns({ wet: 1 }).sort("wett")', 'no column "wett"'],
    ["weather.toRecords().map((r) => r.tmp_max)", 'no column "tmp_max"'],
    ["weather.tmp_max", 'no column "tmp_max"'],
    ["() => weather.head(1).toRecords()[0].temp_max.toUpperCase()", "does not exist on type 'number'"],
    ["() => weather.groupby()", 'no method "groupby". Did you mean "groupBy"'],
    [
      '%%module uses\nfunction hot(weather: pl.DataFrame) { return weather.select("tmp_max"); }',
      'no column "tmp_max"',
    ],
    [
      "%%module uses\nfunction hot(weather: pl.DataFrame) { return weather.toRecords()[0].kind * 2; }",
      "arithmetic",
    ],
    ['%%mutate weather as slip\nit.drop("rian")', 'no column "rian"'],
  ])("warn of %s", async (cell, warning) => {
    expect(await warnings(cell)).toContain(warning);
    if (cell.includes("slip")) await session.run("%drop slip");
  });

  it("know a variable's columns, and forget a node's once it is out of date", async () => {
    expect(await warnings("const kept = weather.head(1)", '() => kept.drop("rian")')).toContain(
      'no column "rian"',
    );
    await warnings("%%module small\nfunction tiny() { return pl.readCSV('a\\n1\\n'); }", "tiny.height");
    expect(
      await warnings(
        "%%module small\nfunction tiny() { return pl.readCSV('b\\n1\\n'); }",
        'tiny.getColumn("b")',
      ),
    ).toBe("");
  });

  it("refuse a misspelt column before the run when they are strict", async () => {
    const run = await session.run('%typecheck strict\nconsole.log("ran");\nweather.getColumn("rian")');
    await session.run("%typecheck warn");
    expect(run).toMatchObject({ stdout: "", error: expect.stringContaining("The cell was not run") });
  });

  it.each([
    'getColumn("te',
    'select("te',
    'drop("te',
    'sort("te',
    'groupBy("te',
    'dropNulls(["te',
    'filter(pl.col("te',
    "tem",
  ])("complete weather.%s", async (call) =>
    expect(await session.complete(`weather.${call}`)).toEqual(["temp_max"]),
  );
});
