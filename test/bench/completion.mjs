// Warm completion early and late in a notebook, through real kernels.
import assert from "node:assert/strict";
import { withKernels } from "./harness/kernels.mjs";
import { interleave, range, timed } from "./harness/measure.mjs";

const LIMIT_MS = 50;

/** Modules and plain cells by turns. Each rests on the one before it of its kind. */
function cellAt(index) {
  if (index === 0) return "%%module\nfunction node0(): pl.Series { return pl.Series([1, 2]); }";
  if (index === 1) return "const row1 = { total: node0.sum(), label: 'a' };";
  const last = index - 2;
  return index % 2 === 0
    ? `%%module\nfunction node${index}(node${last}: pl.Series) { return node${last}.add(1); }`
    : `const row${index} = { ...row${last}, total: row${last}.total + node0.sum() };`;
}

/** Runs the cells, and gives a turn that completes a node's method, a variable's member or a name. */
async function completerAt(kernel, cells) {
  for (const index of range(cells)) await kernel.run(cellAt(index));
  await kernel.finishChecking();
  const questions = [
    [`node${cells - 2}.rollingM`, "rollingMean"],
    [`row${cells - 1}.label.toU`, "toUpperCase"],
    ["const limits: ProxyHandl", "ProxyHandler"],
  ];
  return async (round) => {
    const [text, expected] = questions[round % questions.length];
    const code = `const draft = ${round};\n${text}`;
    const [ms, { reply }] = await timed(() =>
      kernel.client.request("complete_request", { code, cursor_pos: code.length }),
    );
    assert.ok(reply.matches.includes(expected), `${text} gave ${reply.matches}`);
    return ms;
  };
}

export default function benchmark() {
  return withKernels(["cellflow", "cellflow"], async (young, old) => {
    const turns = { early: await completerAt(young, 10), late: await completerAt(old, 500) };
    const { early, late } = await interleave({ warmUps: 15, rounds: 45 }, turns);
    const row = (cell, ours) => ({
      work: `warm completion at cell ${cell}`,
      ours,
      unit: "ms",
      limit: LIMIT_MS,
    });
    return [row(10, early), { ...row(500, late), peer: early, peerName: "at cell 10", target: 2 }];
  });
}
