// Prints the row for one kind of CSV file.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { read } from "../../../dist/src/index.js";
import { polars } from "../../../dist/src/polars/load.js";
import { collectGarbage, interleave, timed } from "./measure.mjs";

const ROWS = 1_000_000;
const ROUNDS = 41;
const HEADER = "id,amount,count,name,active";

const plain = (row) =>
  `${row},${((row * 7919) % 100_000) / 100},${row % 977},customer ${row % 1000},${row % 3 === 0}`;
const day = (row) => new Date(Date.UTC(2020, 0, 1 + (row % 1500))).toISOString().slice(0, 10);
const time = (row) =>
  new Date(Date.UTC(2020, 0, 1, 0, 0, 7 * row)).toISOString().slice(0, 19).replace("T", " ");

const withColumn = (what, cell, options = {}) => ({
  work: `read a clean CSV of 1M rows with ${what}`,
  header: `${HEADER},extra`,
  line: (row) => `${plain(row)},${cell(row)}`,
  options,
});

const FILES = {
  plain: { work: "read a clean CSV of 1M rows", header: HEADER, line: plain, options: {} },
  dates: withColumn("dates", day, { tryParseDates: true }),
  timestamps: withColumn("timestamps", time, { tryParseDates: true }),
  quoted: withColumn("quoted text", (row) => `"Street ${row % 50}, Town"`),
};

const turn = (work) => async () => {
  await collectGarbage();
  return (await timed(work))[0];
};

const pl = polars();
const { work, header, line, options } = FILES[process.argv[2]];
const folder = mkdtempSync(join(tmpdir(), "cellflow-bench-"));
try {
  const path = join(folder, "clean.csv");
  writeFileSync(path, `${header}\n${Array.from({ length: ROWS }, (_, row) => line(row)).join("\n")}\n`);
  const [frame, expected] = [await read.csv(path), pl.readCSV(path, options)];
  const kinds = ({ dtypes }) => dtypes.map(({ variant }) => variant);
  assert.deepEqual(kinds(frame), kinds(expected));
  // polars keeps whole seconds as microseconds.
  const inOurUnits = expected.select(
    ...frame.getColumns().map(({ name, dtype }) => pl.col(name).cast(dtype)),
  );
  assert.ok(frame.height === ROWS && frame.frameEqual(inOurUnits));

  const turns = { ours: turn(() => read.csv(path)), peer: turn(() => pl.readCSV(path, options)) };
  const times = await interleave({ rounds: ROUNDS }, turns);
  console.log(JSON.stringify({ work, ...times, unit: "ms", peerName: "pl.readCSV", target: 1.2 }));
} finally {
  rmSync(folder, { recursive: true });
}
