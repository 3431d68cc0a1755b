import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { read } from "../../src/index.js";
import { writeAtomically } from "../../src/io/atomic.js";
import { formatOf, save } from "../../src/io/formats.js";
import { polars } from "../../src/polars/load.js";
import { exactly, scratch } from "./files.js";

const pl = polars();
const { file, pathOf, warnings } = scratch();
const saved = async (value: unknown, path: string, options = {}) =>
  (await save(formatOf(path), { name: "x", value }, path, options)).fileMetadata.path;
const written = async (value: unknown, name: string, options = {}) =>
  readFileSync(await saved(value, pathOf(name), options), "utf8");

describe.each(["a.csv", "a.tsv", "a.csv.gz", "a.json", "a.jsonl", "a.parquet", "a.arrow"])("%s", (name) => {
  const source =
    'id,x,text,day,at\n9007199254740993,0.1,"é, ""q""\nz",2024-03-14,2024-03-14 10:00:00.5\n2,,007,,\n';

  it("gives back the frame that was saved, eagerly and lazily", async () => {
    const frame = await read.csv(file(source));
    const path = await saved(frame.lazy(), pathOf(`new [1]/${name}`));
    const reader = read[formatOf(name)] as typeof read.csv;
    expect(exactly(await reader(path))).toEqual(exactly(frame));
    expect(exactly(await (await reader(path, { lazy: true })).collect())).toEqual(exactly(frame));
  });

  it("is an error when it is missing", async () => {
    await expect((read[formatOf(name)] as typeof read.csv)(pathOf(name))).rejects.toThrow(/no such file/);
  });
});

describe("binary files", () => {
  const frame = pl.DataFrame({ a: [1, 2] });

  it("may be many, by pattern or folder", async () => {
    const folder = pathOf("parts");
    for (const year of [2023, 2024]) await saved(frame, join(folder, `year=${year}`, "0.parquet"));
    expect((await read.parquet(join(folder, "*", "*.parquet"))).height).toBe(4);
    expect(exactly(await read.parquet(folder)).year).toEqual(["Int64", "2023", "2023", "2024", "2024"]);
    await expect(read.parquet(join(folder, "*.pq"))).rejects.toThrow(/no such file/);
  });

  it("keep the zeros of a code in a folder's name", async () => {
    const folder = pathOf("zip=9/parts");
    for (const zip of ["01234", "1234", "__HIVE_DEFAULT_PARTITION__"])
      await saved(frame.head(1), join(folder, `zip=${zip}`, "0.parquet"));
    const { zip, ...others } = exactly(await read.parquet(folder));
    expect([zip, Object.keys(others)]).toEqual([["String", "01234", "1234", null], ["a"]]);
  });

  it.each([
    ["more", { a: [1], b: [2] }],
    ["other", { b: [2] }],
    ["retyped", { a: ["x"] }],
  ])("say so when one has %s columns", async (_, columns) => {
    const folder = pathOf("parts");
    await saved(frame, join(folder, "0.parquet"));
    await saved(pl.DataFrame(columns), join(folder, "1.parquet"));
    await expect(read.parquet(folder)).rejects.toThrow(/its files differ in their columns/);
  });

  it("may be Arrow streams", async () => {
    expect(exactly(await read.ipc(file(frame.writeIPCStream())))).toEqual(exactly(frame));
  });

  it.each(["parquet", "ipc"] as const)("that are no %s are an error at once", async (format) => {
    for (const contents of [
      "",
      "a,b\n1,2\n",
      (format === "ipc" ? frame.writeIPC() : frame.writeParquet()).subarray(0, 90),
    ]) {
      await expect(read[format](file(contents))).rejects.toThrow(/damaged, cut short/);
      await expect(read[format](file(contents), { lazy: true })).rejects.toThrow(/damaged, cut short/);
    }
  });
});

describe("a saver", () => {
  it("takes Series, records and plain data", async () => {
    expect(await written(pl.Series("s", ["a"]), "a.csv")).toBe("x\na\n");
    expect(await written([{ a: "p" }, { b: "q" }], "a.csv", { separator: ";", bom: true })).toBe(
      "\ufeffa;b\np;\n;q\n",
    );
    expect(await written([{ a: 2n ** 60n }, new Map([["b", new Set([1])]])], "a.jsonl")).toBe(
      '{"a":1152921504606846976}\n{"b":[1]}\n',
    );
  });

  it("keeps text from being taken as a formula, if asked to", async () => {
    const frame = pl.DataFrame({
      "=h": ["=1+1", " @x", "-2", "a=b", null],
      n: [-1.5, -1.5, -1.5, -1.5, -1.5],
    });
    expect(await written(frame, "a.csv", { escapeFormulas: true })).toBe(
      "'=h,n\n'=1+1,-1.5\n' @x,-1.5\n'-2,-1.5\na=b,-1.5\n,-1.5\n",
    );
    expect(await written(frame, "a.csv")).toContain("\n=1+1,");
  });

  it("refuses what the format would lose", async () => {
    await expect(written({ mean: NaN }, "a.json")).rejects.toThrow(/JSON has no NaN, which "mean" holds/);
    await expect(written(pl.DataFrame({ mean: [1, Infinity] }), "a.jsonl")).rejects.toThrow(
      /JSON has no NaN or Infinity.*"mean"/,
    );
    await expect(written([{ a: [1] }], "a.csv")).rejects.toThrow(/"a" is a List/);
  });

  it("leaves the old file, and no draft, when it fails half-way", async () => {
    const path = file("old");
    const failing = (draft: string) => {
      writeFileSync(draft, "half");
      throw new Error("disk full");
    };
    await expect(writeAtomically(path, failing)).rejects.toThrow(/Cannot write .*disk full/);
    expect([readFileSync(path, "utf8"), readdirSync(dirname(path))]).toEqual(["old", ["data.csv"]]);
  });

  it("writes through a link, and keeps the file's permissions", async () => {
    const path = file("old");
    const link = join(dirname(path), "link.csv");
    chmodSync(path, 0o600);
    symlinkSync(path, link);
    await saved(["new"], link);
    expect([readFileSync(path, "utf8"), statSync(path).mode & 0o777]).toEqual(["x\nnew\n", 0o600]);
    expect(lstatSync(link).isSymbolicLink()).toBe(true);
  });
});

it("warns of rows that CSV can only hold as blank ones", async () => {
  await written(pl.DataFrame({ a: [1, null], b: [null, "x"] }), "a.csv");
  expect(warnings).toEqual([]);
  await written(pl.DataFrame({ a: [1, null, null], b: ["x", null, "z"] }), "a.csv");
  expect(warnings).toEqual([expect.stringContaining("1 row with only nulls")]);
});
