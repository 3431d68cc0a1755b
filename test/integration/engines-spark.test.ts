import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { eventually, runAll, valueOf } from "../adapters/contract.js";
import type { Session } from "../kernel/session.js";
import { listeners, startIsolated, watchProcesses } from "./engines/isolated.js";

const ROWS = 30_000;

// `matches` gives the outputs that Spark computes as this process does: values, order, names and types.
const PRELUDE = `
import { appendFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
const column = (make: (row: number) => unknown) => Array.from({ length: ${ROWS} }, (_, row) => make(row));
const given = pl.DataFrame({
  id: column((row) => row),
  "unit.price": column((row) => (row % 11 === 3 ? null : (row * 7919) % 1000 / 8)),
  shop: column((row) => ["north", "south", null, "é"][(row * row + (row >> 3)) % 4]),
});
mkdirSync("sales");
for (const part of [0, 1, 2]) given.slice(part * ${ROWS / 3}, ${ROWS / 3}).writeParquet("sales/" + part + ".parquet");
const facts = (value) => {
  const frame = value?.toFrame?.() ?? value;
  return JSON.stringify(frame?.toObject ? [frame.dtypes.map(String), frame.toObject()] : frame);
};
async function matches(...outputs: string[]) {
  const expected = await new Builder().withModules(m).build().execute(outputs);
  const found = await flow.execute(outputs);
  return outputs.filter((name) => facts(found[name]) === facts(expected[name]));
}`;

const SALES = `
@loadFrom.parquet({ path: "sales" }) @extractColumns("id", "unit.price", "shop") @rowWise()
function sales(table: pl.DataFrame) { return table; }
@inject({ each: source("unit.price") }) @rowWise()
function price(each: pl.Series) { return each.alias("price"); }`;

let session: Session;
const run = (...cells: string[]) => runAll(session, ...cells);
const define = (source: string) => run(`%%module m\n${source}`);
const path = (file: string) => join(session.directory, file);
const expectAsLocal = async (...outputs: string[]) =>
  expect(await valueOf(session, `await matches(...${JSON.stringify(outputs)})`)).toEqual(outputs);

beforeAll(async () => {
  session = await startIsolated();
  const limit = 'process.env.PYSPARK_SUBMIT_ARGS = "--conf spark.driver.maxResultSize=20m pyspark-shell"';
  await run(PRELUDE, limit, "%adapter spark --workers 2");
});
afterAll(() => session?.stop());

it("listens on loopback alone", () => expect(listeners(session)).toEqual(["loopback"]));

it("gives row-wise functions their partitions, and every other function its whole column", async () => {
  await define(`${SALES}
    function mean(price: pl.Series) { return price.mean(); }
    function rolling(price: pl.Series) { return price.rollingMean(3); }
    @rowWise() function centred(price: pl.Series, mean: number, rolling: pl.Series) {
      console.log(price.length);
      return price.sub(mean).add(rolling);
    }
    @rowWise() function dear(sales: pl.DataFrame) { return sales.filter(pl.col("unit.price").gt(100)); }`);
  const sizes = (await run("centred.length")).stdout.trim().split("\n").map(Number);
  expect(sizes.length).toBeGreaterThan(2);
  expect(sizes.reduce((sum, size) => sum + size)).toBe(ROWS);
  await expectAsLocal("mean", "rolling", "centred", "dear");
});

it("gives a function that is marked per key all the rows of each key, in their order", async () => {
  await define(`${SALES}
    @perKey("shop") function running(price: pl.Series) { return price.cumSum(); }
    @perKey("shop") function dearest(sales: pl.DataFrame) {
      return sales.sort(["unit.price", "id"], true).head(2);
    }`);
  await expectAsLocal("running", "dearest");
});

it("keeps the types of columns that it is given", async () => {
  await define(`
    function mixed() {
      const frame = pl.DataFrame({ n: [1, null, 3], S: ["a", null, ""], t: [new Date(5), null, new Date(9e11)] });
      const as = (name, type) => pl.col(name).cast(type).alias(name + String(type));
      return frame.withColumns(
        ...[pl.Int8, pl.Int64, pl.UInt32, pl.Float32, pl.Bool].map((type) => as("n", type)),
        as("S", pl.Categorical), as("t", pl.Date), pl.col("S").alias("s"),
        pl.concatList(["n", "n"]).alias("list"), pl.struct([pl.col("n"), pl.col("S")]).alias("struct"),
      );
    }
    @rowWise() function same(mixed: pl.DataFrame) { return mixed; }
    function empty(mixed: pl.DataFrame) { return mixed.head(0); }
    @rowWise() function still_empty(empty: pl.DataFrame) { return empty.select("n"); }
    @rowWise() function emptied(mixed: pl.DataFrame) { return mixed.filter(pl.col("n").gt(9)); }`);
  await expectAsLocal("same", "still_empty", "emptied");
});

it("loads, adds columns and saves without bringing the table to the driver", async () => {
  await define(`
    const driver = process.pid;
    @rowWise() function _twice(id: pl.Series) { if (process.pid === driver) throw new Error("on the driver"); return id.mul(2); }
    @saveTo.parquet({ path: source("out") }) @loadFrom.parquet({ path: source("from") }) @rowWise()
    function loaded(table: pl.DataFrame) { return table; }
    @saveTo.parquet({ path: source("out") }) @withColumns(_twice, { columnsToPass: ["id"] }) @rowWise()
    function wide(loaded: pl.DataFrame) { if (process.pid === driver) throw new Error("on the driver"); return loaded; }`);
  const save = (node: string, from: string, out: string) =>
    session.run(`await flow.execute(["save.${node}"], { inputs: ${JSON.stringify({ from, out })} })`);
  const isRight = `(await read.parquet("wide")).frameEqual(given.withColumn(pl.col("id").mul(2).alias("twice")), true)`;
  expect((await save("wide", "sales", "wide")).error).toBeUndefined();
  expect(readdirSync(path("wide")).filter((name) => name.endsWith(".parquet")).length).toBeGreaterThan(1);
  expect(await valueOf(session, isRight)).toBe(true);

  expect((await save("loaded", "wide", "wide")).error).toBeUndefined();
  expect(await valueOf(session, isRight)).toBe(true);
  mkdirSync(path("notes"));
  writeFileSync(path("notes/mine.txt"), "mine");
  expect((await save("loaded", "wide", "notes")).error).toContain("a folder that Spark did not write");
  expect(readdirSync(path("notes"))).toEqual(["mine.txt"]);
  expect((await save("loaded", "absent", "wide")).error).toMatch(/Cannot read absent: there is no such file/);
});

it("refuses a wrong mark with the reason, and names the line of an error in one partition", async () => {
  await define(`function n() { return given.getColumn("id"); }
    @rowWise() function late(n: pl.Series) {
      if (n.max() === ${ROWS - 1}) throw new RangeError("the last row");
      return n;
    }
    @rowWise() function centred(n: pl.Series) { return n.sub(n.mean()); }
    @rowWise() function total(n: pl.Series) { return n.sum(); }`);
  expect((await session.run("late")).error).toMatch(/Node "late" failed: the last row[^]*line 4, in late/);
  expect((await session.run("centred")).error).toContain("its result for a row depends on other rows");
  expect((await session.run("total")).error).toContain("has to return a Series or a DataFrame");
});

it("refuses to bring a column to the driver that is too large for it, with the reason", async () => {
  await define(`function n() { return given.getColumn("id"); }
    @rowWise() function text(n: pl.Series) {
      return pl.Series("text", Array.from({ length: n.length }, () => Buffer.from(crypto.getRandomValues(new Uint8Array(1000))).toString("base64")));
    }
    function distinct(text: pl.Series) { return text.nUnique(); }`);
  expect((await session.run("distinct")).error).toMatch(
    /"distinct" failed: It needs a whole table of 30,000 rows.*@rowWise/,
  );
});

it("remembers tables through a mutation, and survives the death of a worker", async () => {
  await define(`function n() { return given.getColumn("id"); }
    const ones = new Float64Array(50_000).fill(1);
    @rowWise() function next(n: pl.Series) {
      console.log("ran");
      if (n.max() === ${ROWS - 1} && !existsSync("died")) { writeFileSync("died", ""); process.kill(process.ppid, "SIGKILL"); for (;;); }
      return n.add(ones[0]);
    }`);
  const sum = (ROWS * (ROWS + 1)) / 2;
  expect(await run("next.sum()")).toMatchObject({
    text: String(sum),
    stdout: expect.stringContaining("ran"),
  });
  expect(existsSync(path("died"))).toBe(true);
  await run("%%mutate next as doubled\nit.mul(2)");
  expect(await run("next.sum()")).toMatchObject({ text: String(sum * 2), stdout: "" });
  await run(`%%module later\n@rowWise() function next(n: pl.Series) { return n.add(2); }`);
  expect((await run("next.sum()")).text).toBe(String((sum + ROWS) * 2));
  await run("%drop later", "%drop doubled");
  expect(await run("next.sum()")).toMatchObject({ text: String(sum), stdout: "" });
});

it.each([
  ["the sample", 0],
  ["a partition", ROWS - 1],
])("ends a function that hangs on %s when it is interrupted", async (_, row) => {
  const file = `stuck${row}`;
  await define(`function n() { return given.getColumn("id"); }
    @rowWise() function stuck(n: pl.Series) {
      if (n.toArray().includes(${row})) { writeFileSync("${file}", String(process.pid)); for (;;); }
      return n;
    }`);
  const running = session.run("stuck");
  await eventually(() => expect(readFileSync(path(file), "utf8")).not.toBe(""));
  const [processes, id] = [watchProcesses(session), Number(readFileSync(path(file), "utf8"))];
  expect(processes().get(id)).toContain("sidecar");
  await session.kernel.interrupt();
  expect((await running).error).toMatch(/interrupt/i);
  await eventually(() => expect(processes().get(id)).toBeUndefined());
});

it("leaves no process behind", async () => {
  const processes = watchProcesses(session);
  expect([...processes().values()].join()).toContain("java");
  await run("%adapter local");
  await eventually(() => expect([...processes().keys()]).toEqual([session.kernel.process.pid]));
});
