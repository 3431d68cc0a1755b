// Warm completion early and late in a notebook, through a real kernel.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { KernelClient } from "../../dist/kernel/client/client.js";
import { cellflowKernelSpec } from "../../dist/kernel/kernelspec.js";

const SAMPLES = 31;

/** Modules and plain cells by turns. Each rests on the one before it of its kind. */
function cellAt(index) {
  if (index === 0) return "%%module\nfunction node0(): pl.Series { return pl.Series([1, 2]); }";
  if (index === 1) return "const row1 = { total: node0.sum(), label: 'a' };";
  const last = index - 2;
  return index % 2 === 0
    ? `%%module\nfunction node${index}(node${last}: pl.Series) { return node${last}.add(1); }`
    : `const row${index} = { ...row${last}, total: row${last}.total + node0.sum() };`;
}

/** The median over a node's methods, a variable's keys, and a name. */
async function timeCompletions(kernel, cells) {
  const questions = [
    [`node${cells - 2}.rollingM`, "rollingMean"],
    [`row${cells - 1}.label.toU`, "toUpperCase"],
    ["structuredC", "structuredClone"],
  ];
  const times = [];
  for (let sample = -SAMPLES; sample < SAMPLES; sample++) {
    const [text, expected] = questions[(sample + SAMPLES) % questions.length];
    const code = `const draft = ${sample};\n${text}`;
    const started = performance.now();
    const { reply } = await kernel.request("complete_request", { code, cursor_pos: code.length });
    if (sample >= 0) times.push(performance.now() - started);
    assert(reply.matches.includes(expected), `${text} gave ${reply.matches}`);
  }
  return times.sort((a, b) => a - b)[SAMPLES >> 1];
}

export default async function completion() {
  const cwd = mkdtempSync(join(tmpdir(), "cellflow-bench-"));
  const kernel = await KernelClient.start(cellflowKernelSpec(), { cwd });
  let count = 0;
  const timeAt = async (cells) => {
    for (; count < cells; count++) assert.equal((await kernel.execute(cellAt(count))).reply.status, "ok");
    await kernel.execute("%typecheck");
    return timeCompletions(kernel, cells);
  };
  try {
    const [early, late] = [await timeAt(10), await timeAt(500)];
    return [
      { work: "warm completion at cell 10", ours: early, unit: "ms", limit: 50 },
      {
        work: "warm completion at cell 500",
        ours: late,
        unit: "ms",
        limit: 50,
        peer: early,
        peerName: "cell 10",
        target: 2,
      },
    ];
  } finally {
    await kernel.shutdown();
    rmSync(cwd, { recursive: true });
  }
}
