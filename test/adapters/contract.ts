// What holds wherever nodes run. Each test drives a real kernel.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import type { Session } from "../kernel/session.js";

export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 120_000, interval: 50 });

/** Runs cells that have to succeed, and gives the last. */
export async function runAll(session: Session, ...cells: string[]) {
  let last;
  for (const cell of cells) {
    last = await session.run(cell);
    if (last.error) throw new Error(`${last.error}\n\nin the cell:\n${cell}`);
  }
  return last!;
}

/** The value of an expression, by way of JSON. */
export async function valueOf(session: Session, expression: string): Promise<unknown> {
  const { stdout } = await runAll(session, `console.log("=" + JSON.stringify(${expression}))`);
  return JSON.parse(
    stdout
      .split("\n")
      .findLast((line) => line.startsWith("="))!
      .slice(1),
  );
}

const PRELUDE = `
import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { threadId } from "node:worker_threads";
const ran = (name: string) => appendFileSync("ran.txt", name + " ");
const place = () => process.pid + "/" + threadId;`;

/** `more` adds tests that need the same running adapter. */
export function contract(
  name: string,
  start: () => Promise<Session>,
  more?: (session: () => Session) => void,
): void {
  const isLocal = name === "local";
  let session: Session;
  const run = (...cells: string[]) => runAll(session, ...cells);
  const value = (expression: string) => valueOf(session, expression);
  const define = (source: string) => run(`%%module m\n${source}`);
  const path = (file: string) => join(session.directory, file);
  const ran = () => {
    const names = readFileSync(path("ran.txt"), "utf8").split(" ").filter(Boolean);
    writeFileSync(path("ran.txt"), "");
    return names.sort();
  };

  beforeAll(async () => {
    session = await start();
    writeFileSync(path("ran.txt"), "");
    await run(PRELUDE, `%adapter ${name}${isLocal ? "" : " --workers 2"}`);
  });
  afterAll(() => session?.stop());

  it("gives every kind of data back as it was made", async () => {
    await define(`
      const _make = () => ({
        plain: [1n, -0, NaN, undefined, "é\\ud800", new Date(5), /a/g, new Map([[{ k: 1 }, new Set([2])]])],
        bytes: [Buffer.from("ab"), new Float32Array([1.5])],
        url: new URL("file:///a"),
      });
      function made() { return _make(); }
      function passed(made) { return made; }
      function frame() {
        return pl.DataFrame({ n: [1, null], s: ["a", "b"], t: [new Date(0), null] })
          .withColumn(pl.col("s").cast(pl.Categorical).alias("c"));
      }
      function lazy(frame) { return frame.lazy().filter(pl.col("n").gt(0)); }
      function wanted() { return pl.col("s"); }
      async function picked(lazy, wanted) { return (await lazy.select(wanted).collect()).getColumn("s"); }`);
    await run('(await import("node:assert")).deepStrictEqual(passed, m._make())');
    expect(await value("[frame.frameEqual(m.frame(), true), frame.dtypes.map(String)]")).toEqual([
      true,
      await value("m.frame().dtypes.map(String)"),
    ]);
    expect(await value("[picked.name, picked.toArray()]")).toEqual(["s", ["a"]]);
  });

  it("keeps each lone number exact", async () => {
    await define(`
      const _numbers = () => [-0, NaN, -Infinity, 0.1, 2 ** 53, 5e-324];
      @parallelizable() function each() { return _numbers(); }
      function same(each) { return each; }
      @collect("same") function all(same) { return same; }`);
    expect(await value("all.map((number, at) => Object.is(number, m._numbers()[at]))")).toEqual(
      Array(6).fill(true),
    );
  });

  it("leaves no item of a failed fan-out running", async () => {
    await define(`
      @parallelizable() function turn() { return [0, 1]; }
      async function slow(turn) {
        for (let beat = 0; beat < (turn === 0 ? 10 : ${isLocal ? 20 : 3000}); beat++) {
          await new Promise((resolve) => setTimeout(resolve, 20));
          ran("beat");
        }
        if (turn === 0) throw new Error("the first fails");
        ran("end");
      }
      @collect("slow") function ended(slow) { return slow; }`);
    ran();
    expect((await session.run("ended")).error).toContain("the first fails");
    // An item that was under way in this process has finished, and a worker's is cancelled.
    expect(ran().includes("end")).toBe(isLocal);
    const isQuiet = async () => {
      ran();
      await session.run("await new Promise((resolve) => setTimeout(resolve, 300))");
      return ran().length === 0;
    };
    await expect.poll(isQuiet, { timeout: 20_000 }).toBe(true);
  });

  it("runs every kind of modifier", async () => {
    writeFileSync(path("sales.csv"), "price,count\n1.5,2\n2.5,4\n");
    await define(`
      @loadFrom.csv({ path: "sales.csv" }) @extractColumns("price", "count")
      function sales(table: pl.DataFrame) { return table; }
      const _add = (x, n) => x.add(n);
      const _sum = (...all) => all.reduce((a, b) => a + b);
      @checkOutput({ range: [0, 100], importance: "fail" }) @pipeOutput(step(_add, { n: value(1) }))
      function revenue(price, count) { return price.mul(count.cast(pl.Float64)); }
      @parameterizeValues("k", { twice: 2, thrice: 3 })
      function times(revenue, k) { return revenue.sum() * k; }
      @does(_sum) function both(twice, thrice) {}
      const _half = (price) => price.div(2);
      @saveTo.csv({ path: "out.csv" }) @withColumns(_half, { columnsToPass: ["price"] })
      function wide(sales: pl.DataFrame) { return sales; }`);
    expect(await value("both")).toBe(75);
    await run('await flow.execute(["save.wide"])');
    expect(readFileSync(path("out.csv"), "utf8")).toBe("price,count,half\n1.5,2,0.75\n2.5,4,1.25\n");
  });

  it("takes helpers, classes, closures and variables along, with their present values", async () => {
    writeFileSync(
      path("units.ts"),
      "let scale; export const init = () => (scale = 10); export const up = (n) => n * scale;",
    );
    await run(`
      import * as units from "./units";
      class Shape { constructor(readonly side: number) {} get area() { return this.side ** 2; } }
      class Cube extends Shape { volume() { return this.area * this.side; } }
      const adder = (n: number) => (x: number) => x + n;
      const plusTwo = adder(2);
      let rate = 1, shared;
      process.env.CELLFLOW_TEST_NOTE = "first";
      const fill = () => (shared = 7);`);
    await define(`
      const drawn = Math.random();
      const euros = new Intl.NumberFormat("en", { style: "currency", currency: "EUR" });
      ran("top");
      function cube() { return new Cube(plusTwo(rate)); }
      function facts(cube) {
        units.init();
        return [cube instanceof Shape, euros.format(units.up(cube.volume())), process.env.CELLFLOW_TEST_NOTE];
      }
      function _drawn() { return drawn; }
      function constant() { return drawn; }`);
    expect(await value("facts")).toEqual([true, "€270.00", "first"]);
    await run('rate = 2; process.env.CELLFLOW_TEST_NOTE = "second"');
    expect(await value("[facts, cube instanceof Cube, constant === m._drawn()]")).toEqual([
      [true, "€640.00", "second"],
      true,
      true,
    ]);
    expect(ran()).toEqual(["top"]);
    await run("const look = () => shared", "%%module m\nfunction seen() { fill(); return look(); }");
    expect(await value("seen")).toBe(7);
  });

  it("takes a large variable along", async () => {
    await run("const weights = Float64Array.from({ length: 100_000 }, Math.random)");
    await define("function weight() { return weights.reduce((a, b) => a + b); }");
    expect(await value("weight === weights.reduce((a, b) => a + b)")).toBe(true);
  });

  it("names the node and the user's line in an error", async () => {
    await define(
      "const _check = (n) => {\n  throw new RangeError(`bad ${n}`);\n};\nfunction broken() { return _check(3); }",
    );
    const { error } = await session.run("broken");
    expect(error).toContain('Node "broken" failed: bad 3');
    expect(error).toMatch(/at In\[\d+\], line 3, in _check\n\s+throw new RangeError/);
    expect(error).toMatch(/line 5, in broken/);
    expect(await value('await flow.execute(["broken"]).catch((e) => e.cause instanceof RangeError)')).toBe(
      true,
    );
  });

  it("reports failed checks with their rows", async () => {
    await define(`
      @checkOutput({ range: [0, 1] }) function warned() { return pl.Series("x", Array(50_000).fill(2)); }
      @checkOutput({ range: [0, 1], importance: "fail" }) function stopped() { return pl.Series("x", [2]); }`);
    expect(JSON.stringify((await run("warned.length")).displays)).toContain(
      "The check warned_range_validator failed",
    );
    const { error, displays } = await session.run("stopped");
    expect(error).toContain('"stopped" did not pass its check');
    expect(JSON.stringify(displays)).toContain("Rows that fail");
  });

  it("brings what a node prints and displays to the cell, once and in order", async () => {
    await define(`
      function loud() { for (let n = 0; n < 50; n++) console.log(n); console.error("careful"); return 1; }
      function shown(loud) { display.text("seen " + loud); }`);
    const { stdout, stderr, displays } = await run("shown");
    expect(stdout).toBe(Array.from({ length: 50 }, (_, n) => `${n}\n`).join(""));
    expect(stderr).toBe("careful\n");
    expect(displays).toContainEqual({ "text/plain": "seen 1" });
  });

  it("remembers values through mutation and redefinition", async () => {
    await define(`
      function large() { ran("large"); return pl.Series("x", Array(100_000).fill(1)); }
      function total(large) { ran("total"); return large.sum(); }
      @cache({ behavior: "recompute" }) function now() { ran("now"); return 1; }
      function steady(now) { ran("steady"); return now; }`);
    expect([await value("total + steady"), ran()]).toEqual([100_001, ["large", "now", "steady", "total"]]);
    expect([await value("total + steady"), ran()]).toEqual([100_001, ["now"]]);
    await run("%%mutate large as doubled\nit.mul(2)");
    expect([await value("total"), ran()]).toEqual([200_000, ["total"]]);
    await run("%%mutate large as doubled\nit.mul(3)");
    expect([await value("[total, large.get(0)]"), ran()]).toEqual([[300_000, 3], ["total"]]);
    await run(
      `%%module later\nfunction large() { ran("new"); return pl.Series("x", Array(100_000).fill(5)); }`,
    );
    expect([await value("total"), ran()]).toEqual([1_500_000, ["new", "total"]]);
    await run("%drop later", "%drop doubled");
    expect([await value("total"), ran()]).toEqual([100_000, []]);
  });

  it("makes a node stale with the file that it read, and no other node", async () => {
    writeFileSync(path("in.csv"), "a\n1\n");
    await define(`
      function read_in() { ran("read_in"); return pl.readCSV("in.csv").height; }
      function beside() { ran("beside"); return 0; }`);
    expect([await value("read_in + beside"), ran()]).toEqual([1, ["beside", "read_in"]]);
    writeFileSync(path("in.csv"), "a\n1\n2\n");
    expect([await value("read_in + beside"), ran()]).toEqual([2, ["read_in"]]);
  });

  it("follows a file that is read with node:fs, also under another name", async () => {
    writeFileSync(path("in.txt"), "one");
    await run('import fs, { readFileSync } from "node:fs"; const slurp = readFileSync; const files = fs;');
    await define(`
      function direct() { return readFileSync("in.txt", "utf8"); }
      function renamed() { return slurp("in.txt", "utf8"); }
      function through() { return files.promises.readFile("in.txt", "utf8"); }`);
    expect(await value("[direct, renamed, through]")).toEqual(["one", "one", "one"]);
    writeFileSync(path("in.txt"), "three");
    for (const name of ["direct", "renamed", "through"]) expect(await value(name)).toBe("three");
  });

  it("follows a file that a node imports as it runs", async () => {
    await define('async function late() { return (await import("./late.ts")).k; }');
    for (const k of [1, 22]) {
      writeFileSync(path("late.ts"), `export const k = ${k};`);
      expect(await value("late")).toBe(k);
    }
  });

  it("writes a node's file again for an earlier setting", async () => {
    await define(`
      function written(k) { pl.DataFrame({ v: [k] }).writeCSV("k.csv"); return "k.csv"; }
      function back(written) { return pl.readCSV(written).row(0)[0]; }`);
    for (const k of [1, 2, 1]) {
      await run(`%inputs k=${k}`);
      expect(await value("back")).toBe(k);
    }
    await run("%inputs --clear k");
  });

  it("collects a fan-out of small and large values in order", async () => {
    await define(`
      @parallelizable() function* size() { yield* [1, 50_000, 2, 60_000]; }
      function part(size) { return new Float64Array(size); }
      @collect("part") function sizes(part) { return part.map((each) => each.length); }`);
    expect(await value("sizes")).toEqual([1, 50_000, 2, 60_000]);
    expect(await value('(await flow.execute(["part"])).part.map((each) => each.length)')).toEqual([
      1, 50_000, 2, 60_000,
    ]);
  });

  it("shows prints while a node runs, and ends it on an interrupt", async () => {
    await define(`
      function endless() {
        console.log("under way");
        for (let n = 0; !existsSync("stop"); n++) if (n % 1000 === 0) writeFileSync("beat", String(n));
        writeFileSync("outlived", "");
      }
      function after() { return 5; }`);
    let printed = "";
    session.kernel.subscribe(({ content }) => (printed += String(content.text ?? "")));
    const running = session.run("endless");
    await eventually(() => expect(printed).toContain("under way"));
    await session.kernel.interrupt();
    expect((await running).error).toMatch(/interrupt/i);
    let [beat, still] = ["", 0];
    await eventually(() => {
      const now = readFileSync(path("beat"), "utf8");
      [beat, still] = [now, now === beat ? still + 1 : 0];
      expect(still).toBeGreaterThan(15);
    });
    writeFileSync(path("stop"), "");
    expect(await value("after")).toBe(5);
    expect(existsSync(path("outlived"))).toBe(false);
  });

  if (isLocal) return;

  it("runs the items of a fan-out on two workers at once", async () => {
    await define(`
      @parallelizable() function item() { return [0, 1]; }
      function met(item) { writeFileSync("here" + item, ""); while (!existsSync("here" + (1 - item))); return place(); }
      @collect("met") function places(met) { return met; }`);
    expect(new Set((await value("[...places, place()]")) as string[]).size).toBe(3);
  });

  it("runs a node again whose worker died, and gives up on one that always kills it", async () => {
    await define(`
      function fragile() { if (!existsSync("died")) { writeFileSync("died", ""); process.exit(1); } return 42; }
      function fatal() { process.exit(1); }`);
    expect(await value("fragile")).toBe(42);
    expect((await session.run("fatal")).error).toMatch(/Node "fatal" failed: .* each of the 3 times/);
  });

  it("says what cannot travel, and still runs the rest", async () => {
    await run("const registry = new WeakMap(), lookUp = (key) => registry.get(key)");
    await define(`
      function gives() { return { inner: new WeakSet() }; }
      function uses() { return lookUp({}); }
      function takes(registry) { return 1; }
      function fine() { return 2; }`);
    expect((await session.run("gives")).error).toMatch(/"gives" failed: Its value cannot travel.*WeakSet/);
    expect((await session.run("[uses, fine]")).error).toMatch(
      /"uses" failed: .*lookUp → registry, which holds an instance of WeakMap/,
    );
    expect((await session.run("takes")).error).toMatch(/"registry" cannot travel/);
    expect(await value("fine")).toBe(2);
  });

  more?.(() => session);

  it("keeps large values in the disk cache, and computes again what stayed with another adapter", async () => {
    await define(
      'function big() { ran("big"); return new Float64Array(50_000); }\nfunction size(big) { return big.length; }',
    );
    await run("%cache on");
    ran();
    expect([await value("size"), ran()]).toEqual([50_000, ["big"]]);
    await run(
      "%cache off",
      "%%module other\nfunction kept(big) { return big.map(() => 1); }\nfunction one(kept) { return kept[0]; }",
    );
    await run("one", "%adapter local");
    expect([await value("[big.length, kept.length]"), ran()]).toEqual([[50_000, 50_000], []]);
  });
}
