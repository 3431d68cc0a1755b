// A page of 500 cells and 2,000 nodes: how soon marks come, and what the page adds to a trivial cell.
import assert from "node:assert/strict";
import { withKernels } from "./harness/kernels.mjs";
import { interleave, NO_SLOWER, range, timed } from "./harness/measure.mjs";

const GROUPS = 125;
const NODES_PER_MODULE = 16;
const TRIVIAL_AT = 250;

/** The nodes form one chain, so a change to the first reaches every cell that reads one. */
function moduleCell(group, first = 1) {
  const functions = range(NODES_PER_MODULE).map((offset) => {
    const at = group * NODES_PER_MODULE + offset;
    return at === 0
      ? `function n0() { return ${first}; }`
      : `function n${at}(n${at - 1}: number) { return n${at - 1} + 1; }`;
  });
  return `%%cell_to_module m${group}\n${functions.join("\n")}`;
}

const pageCells = () =>
  range(GROUPS)
    .flatMap((group) => {
      const last = `n${(group + 1) * NODES_PER_MODULE - 1}`;
      const trivial = `const v${group} = ${group};\nv${group} + 1`;
      return [moduleCell(group), `%%mutate ${last} as u${group}\nit + 1`, trivial, `%show ${last}`];
    })
    .map((code, index) => ({ id: `c${index}`, code }));

/** Runs every cell. Only with `tellsPage` does the kernel hear of their order. */
async function open(kernel, tellsPage) {
  const { client } = kernel;
  const cells = pageCells();
  const states = new Map();
  client.subscribe(({ content: { data } }) => {
    if (data?.type === "status")
      for (const [id, { state }] of Object.entries(data.cells)) states.set(id, state);
  });
  const send = (data) => tellsPage && client.notify("comm_msg", { comm_id: "page", data });
  async function run({ id, code }) {
    const [ms, { reply }] = await timed(() => client.execute(code, { metadata: { cellId: id } }));
    assert.equal(reply.status, "ok", reply.evalue);
    return ms;
  }
  if (tellsPage) await client.notify("comm_open", { comm_id: "page", target_name: "cellflow.page" });
  await send({ type: "page", cells });
  const [runAllMs] = await timed(async () => {
    for (const cell of cells) await run(cell);
  });
  await kernel.run("%typecheck off");
  const marked = () => [...states.values()].filter((state) => state !== "fresh").length;
  assert.equal(marked(), 0);
  return { cells, send, run, marked, runAllMs };
}

async function compare(...kernels) {
  const [page, bare] = [await open(kernels[0], true), await open(kernels[1], false)];
  const trivial = await interleave(
    { warmUps: 50, rounds: 301 },
    { page: () => page.run(page.cells[TRIVIAL_AT]), bare: () => bare.run(bare.cells[TRIVIAL_AT]) },
  );
  const first = (round) => ({ id: "c0", code: moduleCell(0, round + 2) });
  const edited = await interleave(
    { warmUps: 3, rounds: 15 },
    {
      async page(round) {
        const [typing] = await timed(() => page.send({ type: "edit", cells: [first(round)] }));
        const running = await page.run(first(round));
        assert.equal(page.marked(), GROUPS);
        return { typing, running };
      },
      bare: (round) => bare.run(first(round)),
    },
  );
  const without = { unit: "ms", peerName: "without a page" };
  return [
    {
      work: "run the first of 500 cells, until its 125 marks have come",
      ours: edited.page.running,
      peer: edited.bare,
      ...without,
      limit: 50,
    },
    { work: "edit that cell, until its marks have come", ours: edited.page.typing, unit: "ms", limit: 50 },
    {
      work: "a trivial cell in the middle of that page",
      ours: trivial.page,
      peer: trivial.bare,
      ...without,
      target: NO_SLOWER,
    },
    { work: "Run All on that page", ours: page.runAllMs, peer: bare.runAllMs, ...without },
  ];
}

export default () => withKernels(["cellflow", "cellflow"], compare);
