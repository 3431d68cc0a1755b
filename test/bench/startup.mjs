// From starting a kernel's process to its first answers. An unmeasured first round fills every kernel's caches.
import { KERNEL_NAMES, withKernels } from "./harness/kernels.mjs";
import { interleave } from "./harness/measure.mjs";

const start = (name) => () =>
  withKernels([name], async (kernel) => {
    const code =
      name === "ipykernel" ? "answer: int = 6\nanswer * 7" : "const answer: number = 6;\nanswer * 7";
    return { info: kernel.startMs, result: kernel.startMs + (await kernel.expect(code, 42)) };
  });

export default async function benchmark() {
  const contenders = Object.fromEntries(KERNEL_NAMES.map((name) => [name, start(name)]));
  const { cellflow, ...peers } = await interleave({ rounds: 9 }, contenders);
  const rowsFor = (work, key, target) =>
    Object.entries(peers)
      .sort(([, a], [, b]) => a[key] - b[key])
      .map(([peerName, times]) => ({
        work,
        ours: cellflow[key],
        unit: "ms",
        peer: times[key],
        peerName,
        target,
      }));
  return [...rowsFor("start to kernel_info", "info", 0.5), ...rowsFor("start to first result", "result", 1)];
}
