// read.csv on clean files of a million rows, against polars' own reader.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { read } from "../../dist/src/index.js";
import { polars } from "../../dist/src/polars/load.js";

const ROWS = 1_000_000;
const ROUNDS = 11;

const plain = (row) =>
  `${row},${((row * 7919) % 100_000) / 100},${row % 977},customer ${row % 1000},${row % 3 === 0}`;
const day = (row) => new Date(Date.UTC(2020, 0, 1 + (row % 1500))).toISOString().slice(0, 10);

const FILES = [
  { work: "read a clean CSV of 1M rows", header: "id,amount,count,name,active", line: plain, options: {} },
  {
    work: "read a clean CSV of 1M rows with dates",
    header: "id,amount,count,name,active,day",
    line: (row) => `${plain(row)},${day(row)}`,
    options: { tryParseDates: true },
  },
];

const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export default async function benchmark() {
  const pl = polars();
  const folder = mkdtempSync(join(tmpdir(), "cellflow-bench-"));
  try {
    const rows = [];
    for (const { work, header, line, options } of FILES) {
      const path = join(folder, `${rows.length}.csv`);
      writeFileSync(path, `${header}\n${Array.from({ length: ROWS }, (_, row) => line(row)).join("\n")}\n`);
      const [frame, expected] = [await read.csv(path), pl.readCSV(path, options)];
      assert.deepEqual(frame.dtypes.map(String), expected.dtypes.map(String));
      assert.ok(frame.height === ROWS && frame.frameEqual(expected));

      const [ours, peer] = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        ours.push(await timed(() => read.csv(path)));
        peer.push(await timed(() => pl.readCSV(path, options)));
      }
      rows.push({
        work,
        ours: median(ours),
        unit: "ms",
        peer: median(peer),
        peerName: "pl.readCSV",
        target: 1.2,
      });
    }
    return rows;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
