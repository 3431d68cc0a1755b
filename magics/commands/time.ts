import { formatDuration } from "../../src/render/report.js";
import type { Magic } from "./magic.js";

export const time: Magic = {
  kind: "cell",
  name: "time",
  usage: "",
  wordCount: [0, 0],
  summary: "Runs the cell, which may start with another cell magic, and tells how long it took.",
  example: "%%time\nrevenue",
  footprint: () => ({ body: "cell" }),
  async run({ body }, { out, runCode }) {
    const [startedAt, usage] = [performance.now(), process.cpuUsage()];
    const result = await runCode(body);
    const { user, system } = process.cpuUsage(usage);
    out.say(
      `Wall time: ${formatDuration(performance.now() - startedAt)} · CPU time: ${formatDuration((user + system) / 1000)}`,
    );
    return result;
  },
};
