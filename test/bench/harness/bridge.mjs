// Prints the rows for one engine. adapters.mjs runs it in a network namespace. Each side has its own two workers.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { pythonFor } from "../../../dist/src/adapters/environments.js";
import { Builder, collect, createAdapter, decorate, parallelizable } from "../../../dist/src/index.js";
import { interleave, range, timed } from "./measure.mjs";

const TASKS = 200;
const engine = process.argv[2];

const link = (index) => new Function(`n${index}`, `return n${index} + 1`);
const chain = Object.fromEntries(range(TASKS).map((index) => [`n${index + 1}`, link(index)]));
const fanOut = {
  item: (n0) => Array.from({ length: TASKS }, () => n0),
  next: (item) => item + 1,
  sum: (next) => next.reduce((a, b) => a + b),
};
decorate(fanOut.item, parallelizable());
decorate(fanOut.sum, collect("next"));

const adapter = createAdapter(engine, { workers: 2 });
const driver = new Builder().withModules(chain, fanOut).withAdapter(adapter).build();
const ours = (output) => async () => {
  const [ms, values] = await timed(() => driver.execute([output], { inputs: { n0: 0 } }));
  assert.equal(values[output], TASKS);
  return ms / TASKS;
};

const script = fileURLToPath(new URL("empty_tasks.py", import.meta.url));
const python = spawn(pythonFor(engine), ["-B", script, engine, String(TASKS)], {
  stdio: ["pipe", "pipe", "inherit"],
});
const answers = createInterface(python.stdout)[Symbol.asyncIterator]();
const theirs = (shape) => async () => {
  python.stdin.write(`${shape}\n`);
  const ms = Number((await answers.next()).value);
  assert(ms > 0, `${engine} gave no time for its own tasks.`);
  return ms / TASKS;
};

const rows = [];
for (const [how, output] of [
  ["in turn", `n${TASKS}`],
  ["at once", "sum"],
]) {
  const times = await interleave({ rounds: 11 }, { ours: ours(output), peer: theirs(how) });
  rows.push({
    work: `a node on ${engine}, ${TASKS} ${how}`,
    ...times,
    unit: "ms",
    peerName: "its empty task",
    target: 2,
  });
}
python.stdin.end();
await Promise.all([adapter.close(), once(python, "exit")]);
console.log(JSON.stringify(rows));
