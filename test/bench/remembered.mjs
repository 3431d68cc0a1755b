// A remembered frame of a million rows, and a thousand edits of a step over it, with the default budget.
import assert from "node:assert/strict";
import { DEFAULT_BUDGET } from "../../dist/src/runtime/cache/memory.js";
import { withKernels } from "./harness/kernels.mjs";
import { interleave, median, NO_SLOWER, range } from "./harness/measure.mjs";

const EDITS = 1000;
const COMPARED = 100;

/** The column `noise` would give away a frame that was computed again. */
const MODULE = `%%cell_to_module data --execute
function big(): pl.DataFrame {
  const column = (valueAt: (row: number) => number) => Float64Array.from({ length: 1e6 }, (_, row) => valueAt(row));
  return pl.DataFrame({ id: column((row) => row), half: column((row) => row / 2), noise: column(Math.random) });
}`;

const RECALLS = `const recalls = [];
for (let round = 0; round < 101; round++) {
  const started = performance.now();
  const { big: frame } = await flow.execute(["big"]);
  recalls.push([performance.now() - started, frame.height, frame.getColumn("noise").get(0)]);
}
console.log(JSON.stringify(recalls));`;

async function recallMs(kernel) {
  const recalls = JSON.parse((await kernel.run(RECALLS)).text);
  assert.ok(recalls.every(([, height, noise]) => height === 1e6 && noise === recalls[0][2]));
  return median(recalls.map(([ms]) => ms));
}

async function edit(kernel, index) {
  const step = `it.withColumns(pl.col("id").add(${index}).alias("shifted"))`;
  const { ms, text } = await kernel.run(`%%mutate big as shift --execute\n${step}`);
  assert.match(text, /computed/);
  await kernel.expect('big.getColumn("shifted").get(999_999)', 999_999 + index);
  return ms;
}

async function measure(old, young) {
  for (const kernel of [old, young]) {
    await kernel.run(MODULE);
    await kernel.finishChecking();
  }
  const recall = await recallMs(old);
  const before = old.residentMegabytes();
  let peak = before;
  const editOld = async (index) => {
    const ms = await edit(old, index);
    if (index % 5 === 4) peak = Math.max(peak, old.residentMegabytes());
    return ms;
  };
  for (const index of range(EDITS - COMPARED)) await editOld(index);
  const times = await interleave(
    { warmUps: 0, rounds: COMPARED },
    { ours: (round) => editOld(EDITS - COMPARED + round), peer: (round) => edit(young, round) },
  );
  return [
    { work: "a remembered frame of 1M rows comes back", ours: recall, unit: "ms", limit: 1 },
    {
      work: "the last 100 of 1,000 edits of a step over it",
      ...times,
      unit: "ms",
      peerName: "the first 100",
      target: NO_SLOWER,
    },
    {
      work: "most that those edits add to the kernel's memory",
      ours: peak - before,
      unit: "MB",
      limit: DEFAULT_BUDGET / 2 ** 20,
    },
  ];
}

export default function benchmark() {
  return withKernels(["cellflow", "cellflow"], measure);
}
