// `npm run bench [NAME...]`. Each test/bench/NAME.mjs is a benchmark, whose default export gives rows for the table.
import { fork } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { freemem, totalmem } from "node:os";
import { describePeers } from "./peers.mjs";
import { describeMachine, formatTable, verdictOf } from "./report.mjs";

const FOLDER = new URL("..", import.meta.url);
const FIRST = ["startup", "cells", "edits", "library", "frames", "remembered"];

/** A benchmark that leaks would otherwise bring the machine to a halt. Only Linux counts its caches as free. */
function endIfMemoryRunsOut(child, name) {
  if (process.platform !== "linux") return;
  const floor = Math.min(freemem() / 2, totalmem() / 4);
  const timer = setInterval(() => {
    if (freemem() > floor) return;
    console.error(`${name}: ended, since the machine is running out of memory.`);
    child.kill("SIGKILL");
  }, 100);
  child.once("exit", () => clearInterval(timer));
}

/** In a process of its own, so that none inherits another's heap. Gives nothing if it fails. */
async function rowsOf(name) {
  const child = fork(new URL("./run-one.mjs", import.meta.url), [new URL(`${name}.mjs`, FOLDER).href], {
    execArgv: ["--expose-gc"],
    stdio: ["ignore", process.stderr, process.stderr, "ipc"],
  });
  endIfMemoryRunsOut(child, name);
  let rows;
  child.on("message", (message) => (rows = message));
  await once(child, "close");
  return rows;
}

const found = readdirSync(FOLDER).flatMap((file) => (file.endsWith(".mjs") ? file.slice(0, -4) : []));
const known = [...new Set([...FIRST, ...found])];
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark called "${unknown}". Choose from: ${known.join(", ")}.`);
  process.exit(2);
}

const machine = describeMachine();
const rows = [];
const failed = [];
for (const name of names) {
  const started = performance.now();
  const own = await rowsOf(name);
  if (own) rows.push(...own);
  else failed.push(name);
  console.error(
    `${name}: ${own ? "done" : "FAILED"} in ${Math.round((performance.now() - started) / 1000)} s`,
  );
}

const count = (verdict) => rows.filter((row) => verdictOf(row) === verdict).length;
console.log(
  `\n${formatTable(rows)}\n\n${count("met")} met, ${count("MISSED")} missed. Times are medians. ${machine}`,
);
console.log(describePeers());
if (failed.length > 0) {
  console.error(`These benchmarks failed, and have no rows: ${failed.join(", ")}.`);
  process.exitCode = 1;
}
