import { describe, expect, test } from "vitest";
import { expectInterruptKeepsState, prepareState, STUCK_CELLS } from "../kernel/interrupt-cases.js";
import { builtKernelSpec, startSession } from "../kernel/session.js";
import { NODE_24 } from "./tools.js";

describe.concurrent.each([
  [process.versions.node.split(".")[0]!, process.execPath],
  ["24", NODE_24],
])("on Node %s", (major, node) => {
  test.each(Object.entries(STUCK_CELLS))("%s is interrupted 50 times in a row", async (_, code) => {
    const session = await startSession({ spec: builtKernelSpec(node) });
    try {
      expect((await session.run("parseInt(process.versions.node)")).text).toBe(major);
      await prepareState(session);
      for (let round = 0; round < 50; round++) await expectInterruptKeepsState(session, code);
    } finally {
      await session.stop();
    }
    expect(await session.kernel.exited).toBe(0);
  });
});
