import { readFileSync, writeFileSync } from "node:fs";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { pl, read } from "../../src/index.js";
import { scratch } from "./files.js";

const { file, warnings } = scratch();
const csvOf = (names: string[], encoding: string) =>
  file(iconv.encode(`name,n\n${names.join(",1\n")},1\n`, encoding));

test.each([[["Łódź", "Kraków", "Wrocław"]], [["Dvořák", "Novák", "Černý"]], [["Město", "Brno"]]])(
  "Windows-1250 text such as %j is refused until its encoding is named",
  async (names) => {
    const path = csvOf(names, "windows-1250");
    await expect(read.csv(path)).rejects.toThrow('{ encoding: "windows-1250" }');
    expect((await read.csv(path, { encoding: "windows-1250" })).getColumn("name").toArray()).toEqual(names);
  },
);

test("Western text of many languages is still read as Windows-1252", async () => {
  const names =
    "Müller Élève cœur São Conceição Muñoz ¿Qué? Forlì Søren Ångström Þórður m³ £5 µg naïve 1º L'Haÿ".split(
      " ",
    );
  expect((await read.csv(csvOf(names, "windows-1252"))).getColumn("name").toArray()).toEqual(names);
});

test.each(["", " \n", "[]"])("an NDJSON file that holds %j gets a note", async (text) => {
  expect((await read.ndjson(file(text, "a.ndjson"))).height).toBe(0);
  expect(warnings).toEqual([expect.stringContaining("The file is empty.")]);
});

function parquetOf(frame, change = (_: Buffer) => {}) {
  const bytes = frame.writeParquet({ compression: "uncompressed" });
  change(bytes);
  return file(bytes, "a.parquet");
}

const SIX_ROWS = { a: [1.5, 2, 3, 4, 5, 6] };

test.each([{}, { lazy: true }])(
  "a Parquet footer that counts none of its rows is an error, with %j",
  async (options) => {
    // In Thrift, the next field as a 64-bit integer, 6, and then the list of row groups.
    const path = parquetOf(
      pl.DataFrame(SIX_ROWS),
      (bytes) => (bytes[bytes.indexOf("160c191c", 0, "hex") + 1] = 0),
    );
    await expect(read.parquet(path, options)).rejects.toThrow("counts 0 rows, but its row groups hold 6");
    expect((await read.parquet(parquetOf(pl.DataFrame(SIX_ROWS).head(0)))).height).toBe(0);
  },
);

test("a Parquet encoding that polars lacks is called unsupported", async () => {
  // The page's 6 values, and their encoding: PLAIN becomes DELTA_BYTE_ARRAY.
  const path = parquetOf(
    pl.DataFrame(SIX_ROWS),
    (bytes) => (bytes[bytes.indexOf("150c1500", 0, "hex") + 3] = 14),
  );
  await expect(read.parquet(path)).rejects.toThrow("an encoding or a type that is not supported");
});

test("a Parquet duration keeps its unit", async () => {
  const frame = pl.DataFrame({ a: [1] }).select(pl.col("a").cast(pl.Int64).cast(pl.Duration("us")));
  expect((await read.parquet(parquetOf(frame))).schema).toEqual({ a: pl.Duration("us") });
});

test("a lazy frame gives the rows of its Parquet file as it is now", async () => {
  const path = parquetOf(pl.DataFrame({ a: [1.5] }));
  const lazy = (await read.parquet(path, { lazy: true })).filter(pl.col("a").gt(1));
  expect(lazy.collectSync().height).toBe(1);
  writeFileSync(path, readFileSync(parquetOf(pl.DataFrame(SIX_ROWS))));
  expect([lazy.collectSync().toObject(), (await lazy.collect()).toObject()]).toEqual([SIX_ROWS, SIX_ROWS]);
});
