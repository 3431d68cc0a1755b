import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { builderOf, driverOf, namesOf } from "../driver/flows.js";
import { scratch } from "./files.js";

const { file, pathOf } = scratch();
const nodesOf = async (source: string) =>
  namesOf((await driverOf(source)).listAvailableVariables().filter(({ kind }) => kind === "node")).sort();

describe("loadFrom", () => {
  const LOADING = `@loadFrom.json({ path: source("file") }) function f(d: { a: number }) { return d.a; }`;

  it("makes Hamilton's nodes, and takes its path from a source", async () => {
    const path = file('{"a": 7}');
    expect(await nodesOf(LOADING)).toEqual(["f", "f.load_data.d", "f.select_data.d"]);
    expect(
      await (await driverOf(LOADING)).execute(["f", "f.load_data.d"], { inputs: { file: path } }),
    ).toEqual({
      f: 7,
      "f.load_data.d": [{ a: 7 }, { fileMetadata: { path, format: "json", size: 8 } }],
    });
  });

  it("fills several parameters, in the form that each is annotated with", async () => {
    const driver = await driverOf(
      `@loadFrom.csv({ path: value(${JSON.stringify(file("n\n03/04/2024\n"))}), dateOrder: configuration("order"), inject: "a" })
       @loadFrom.json({ path: ${JSON.stringify(file('[{"n": 2}]'))}, inject: "b" })
       function f(a: pl.LazyDataFrame, b: { n: number }[], k: number) { return [a.collectSync().row(0)[0], b, k]; }`,
      { order: "mdy" },
    );
    expect((await driver.execute(["f"], { inputs: { k: 1 } })).f).toEqual([
      new Date("2024-03-04"),
      [{ n: 2 }],
      1,
    ]);
  });

  it("is remembered until the file changes", async () => {
    const path = file('{"a": 1}');
    const ran: string[] = [];
    const driver = (await builderOf(LOADING))
      .withCache(pathOf("cache"))
      .withHooks({ beforeNode: ({ node }) => ran.push(node.name) })
      .build();
    const run = async () => (await driver.execute(["f"], { inputs: { file: path } })).f;
    expect([await run(), await run(), ran.length]).toEqual([1, 1, 3]);
    writeFileSync(path, '{"a": 22}');
    expect(await run()).toBe(22);
  });
});

describe("saveTo", () => {
  const SAVING = `@saveTo.json({ path: source("file") }) function f(n: number) { return { n }; }`;

  it("adds a node, and writes only when that node is asked for", async () => {
    const inputs = { file: pathOf("f.json"), n: 1 };
    const driver = await driverOf(SAVING);
    expect(await nodesOf(SAVING)).toEqual(["f", "save.f"]);
    await driver.execute(["f"], { inputs });
    expect(existsSync(inputs.file)).toBe(false);
    expect(await driver.execute(["save.f"], { inputs })).toEqual({
      "save.f": { fileMetadata: { path: inputs.file, format: "json", size: 13 } },
    });
    expect(await nodesOf(SAVING.replace("{ path", '{ outputName: "out", path'))).toEqual(["f", "out"]);
  });

  it("saves the value after its mutations", async () => {
    const inputs = { file: pathOf("f.json"), n: 1 };
    const driver = await driverOf(`${SAVING} @mutate(f) function _more(f) { return { n: f.n + 1 }; }`);
    await driver.execute(["save.f"], { inputs });
    expect(JSON.parse(readFileSync(inputs.file, "utf8"))).toEqual({ n: 2 });
  });

  it("writes again when the file is gone or changed, whatever is remembered", async () => {
    const path = pathOf("f.json");
    const builder = (await builderOf(SAVING)).withCache(pathOf("cache"));
    const driver = builder.build();
    const savedBy = async (saver: typeof driver, n: number) => {
      await saver.execute(["save.f"], { inputs: { file: path, n } });
      return JSON.parse(readFileSync(path, "utf8")).n;
    };
    expect([await savedBy(driver, 1), await savedBy(driver, 2), await savedBy(driver, 1)]).toEqual([1, 2, 1]);
    writeFileSync(path, "{}");
    expect(await savedBy(driver, 1)).toBe(1);
    rmSync(path);
    expect(await savedBy(builder.build(), 1)).toBe(1);
  });
});

describe("dataLoader and dataSaver", () => {
  it("part the data from its metadata, before columns are extracted", async () => {
    const source = `@extractFields("a") @dataLoader() async function f(n: number) { return [{ a: n }, { rows: 1 }]; }`;
    expect(await (await driverOf(source)).execute(["f.loader", "f", "a"], { inputs: { n: 2 } })).toEqual({
      "f.loader": [{ a: 2 }, { rows: 1 }],
      f: { a: 2 },
      a: 2,
    });
  });

  it("tag a saver, which runs every time", async () => {
    const builder = await builderOf(`@dataSaver() function f() { return { at: Math.random() }; }`);
    const driver = builder.withCache(pathOf("cache")).build();
    expect(namesOf(driver.listAvailableVariables({ tags: { "hamilton.data_saver": null } }))).toEqual(["f"]);
    expect(await driver.execute(["f"])).not.toEqual(await driver.execute(["f"]));
  });

  it.each(["dataLoader", "dataSaver"])("refuse another result of a %s", async (name) => {
    await expect(driverOf(`@${name}() function f(): number { return 1; }`)).rejects.toThrow(
      /on "f": it must return/,
    );
    await expect((await driverOf(`@${name}() function f() { return 1; }`)).execute(["f"])).rejects.toThrow(
      /must return .*not 1/,
    );
  });
});

it.each([
  [`@loadFrom.csv({ path: "x" }) function f(a, b) {}`, /@loadFrom.csv on "f".*several parameters.*inject/],
  [`@loadFrom.csv({ path: "x", inject: "dta" }) function f(data) {}`, /Did you mean "data"/],
  [`@loadFrom.csv({ path: "x" }) function f() {}`, /needs a parameter/],
  [`@loadFrom.csv({ path: "x" }) function f(a: number[]) {}`, /expects .*number\[\].*returns pl.DataFrame/],
  [`@loadFrom.csv({}) function f(a) {}`, /needs a path/],
  [`@loadFrom.csv({ path: "x", sep: ";" }) function f(a) {}`, /Did you mean "separator"/],
  [`@loadFrom.excel({ path: "x" }) function f(a) {}`, /excel is not a function/],
  [`@saveTo.parquet({ path: "x", bom: true }) function f() {}`, /no option "bom"/],
  [
    `@saveTo.csv({ path: "x" }) @parameterizeValues("k", { a: 1, b: 2 }) function f(k) {}`,
    /one file.*target/,
  ],
])("a misuse is refused before anything runs: %s", async (source, message) => {
  await expect(driverOf(source)).rejects.toThrow(message);
});
