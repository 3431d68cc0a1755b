// The loop of a notebook's user: change one thing, and run its cell.
import assert from "node:assert/strict";
import { withKernels } from "./harness/kernels.mjs";
import { interleave, range } from "./harness/measure.mjs";
import { requireGraphviz } from "./harness/peers.mjs";

const CELL_NODES = 50;

/** In a chain, each node adds a number to the one before it. */
const LINKS = {
  cellflow: (index, added) =>
    index === 0
      ? `function n0(): number { return ${added}; }`
      : `function n${index}(n${index - 1}: number): number { return n${index - 1} + ${added}; }`,
  ipykernel: (index, added) =>
    index === 0
      ? `def n0() -> int:\n    return ${added}`
      : `def n${index}(n${index - 1}: int) -> int:\n    return n${index - 1} + ${added}`,
};

/** Each round changes another function, at places spread over the chain, to a text that it never had. */
function functionEdits(kernel, flags) {
  const added = range(CELL_NODES).map(() => 1);
  return async (round) => {
    added[(round * 19) % CELL_NODES] = round + (flags.includes("--display") ? 1000 : 2);
    const functions = added.map((number, index) => LINKS[kernel.name](index, number));
    const { ms, text, outputs } = await kernel.run(
      `%%cell_to_module chain ${flags}\n${functions.join("\n")}`,
    );
    assert.equal(JSON.stringify(outputs).includes("<svg"), flags.includes("--display"));
    if (kernel.name === "cellflow") assert.match(text, /computed/);
    await kernel.expect(
      `n${CELL_NODES - 1}`,
      added.reduce((sum, number) => sum + number),
    );
    if (kernel.name === "cellflow") await kernel.finishChecking();
    return ms;
  };
}

async function againstHamilton(cellflow, python) {
  await python.run("%load_ext hamilton.plugins.jupyter_magic");
  const rows = [];
  for (const flags of ["--execute", "--execute --display"]) {
    const turns = { ours: functionEdits(cellflow, flags), peer: functionEdits(python, flags) };
    rows.push({
      work: `edit one function of a 50-node cell, \`${flags}\``,
      ...(await interleave({ warmUps: 5, rounds: 25 }, turns)),
      unit: "ms",
      peerName: "Hamilton",
      target: 0.75,
    });
  }
  return rows;
}

async function mutationEdits(kernel, nodes) {
  for (const cell of range(nodes / CELL_NODES)) {
    const functions = range(CELL_NODES).map((index) => LINKS.cellflow(cell * CELL_NODES + index, 1));
    await kernel.run(`%%cell_to_module part${cell}\n${functions.join("\n")}`);
  }
  const last = `n${nodes - 1}`;
  await kernel.expect(last, nodes);
  await kernel.finishChecking();
  return async (round) => {
    const { ms, text } = await kernel.run(`%%mutate ${last} as tweak --execute\nit + ${round + 1}`);
    assert.match(text, /computed/);
    await kernel.expect(last, nodes + round + 1);
    await kernel.finishChecking();
    return ms;
  };
}

async function largeAgainstSmall(large, small) {
  const turns = { ours: await mutationEdits(large, 5000), peer: await mutationEdits(small, 50) };
  return {
    work: "edit a mutation at the end of a 5,000-node notebook, `--execute`",
    ...(await interleave({ warmUps: 5, rounds: 25 }, turns)),
    unit: "ms",
    peerName: "50 nodes",
    target: 2,
  };
}

export default async function benchmark() {
  requireGraphviz();
  return [
    ...(await withKernels(["cellflow", "ipykernel"], againstHamilton)),
    await withKernels(["cellflow", "cellflow"], largeAgainstSmall),
  ];
}
