// A trivial cell, early and late in a notebook, and the memory of an idle kernel.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { KERNEL_NAMES, withKernels } from "./harness/kernels.mjs";
import { interleave, NO_SLOWER, range } from "./harness/measure.mjs";

const WARM_UPS = 20;
const IDLE_MS = 3000;

/** Each cell declares a variable and shows a number. */
function runCell(kernel, index) {
  const keyword = kernel.name === "ipykernel" ? "" : "const ";
  return kernel.expect(`${keyword}v${index} = ${index};\nv${index} + 1`, index + 1);
}

async function assertChecksTypes(kernel) {
  const displayed = [];
  kernel.client.subscribe(({ content }) => displayed.push(content.data?.["text/plain"]));
  await kernel.run("const wrong: string = v199;");
  await kernel.finishChecking();
  assert.match(displayed.join("\n"), /not assignable to type 'string'/);
}

async function againstPeers(...kernels) {
  const turns = Object.fromEntries(kernels.map((kernel) => [kernel.name, (round) => runCell(kernel, round)]));
  const times = await interleave({ warmUps: WARM_UPS, rounds: 200 - WARM_UPS }, turns);
  const [ours, tslab] = ["cellflow", "tslab"].map((name) => kernels.find((kernel) => kernel.name === name));
  await assertChecksTypes(ours);
  await sleep(IDLE_MS);
  return [
    ...Object.entries({ Deno: 1, tslab: 0.4, ipykernel: undefined }).map(([peerName, target]) => {
      return {
        work: "a trivial cell",
        ours: times.cellflow,
        unit: "ms",
        peer: times[peerName],
        peerName,
        target,
      };
    }),
    {
      work: "memory of an idle kernel after 200 cells, types checked",
      ours: ours.residentMegabytes(),
      unit: "MB",
      peer: tslab.residentMegabytes(),
      peerName: "tslab",
      target: 1,
    },
  ];
}

async function lateAgainstEarly(old, young) {
  for (const index of range(1000 - WARM_UPS)) await runCell(old, index);
  const { ours, peer } = await interleave(
    { warmUps: WARM_UPS, rounds: 101 },
    { ours: (round) => runCell(old, 1000 - WARM_UPS + round), peer: (round) => runCell(young, round) },
  );
  return {
    work: "a trivial cell from cell 1,000",
    ours,
    unit: "ms",
    peer,
    peerName: "from cell 20",
    target: NO_SLOWER,
  };
}

export default async function benchmark() {
  const rows = await withKernels(KERNEL_NAMES, againstPeers);
  return rows.toSpliced(-1, 0, await withKernels(["cellflow", "cellflow"], lateAgainstEarly));
}
