import { expect } from "vitest";
import type { CellRun, Session } from "./session.js";

/** Cells that never end by themselves. Each prints once it is stuck. */
export const STUCK_CELLS: Record<string, string> = {
  "a busy loop": 'console.log("stuck"); for (;;) {}',
  "a loop after an await":
    'await new Promise((done) => setTimeout(done, 1)); console.log("stuck"); for (;;) {}',
  "a loop in a timer": 'await new Promise(() => setTimeout(() => { console.log("stuck"); for (;;) {} }, 1))',
  "a promise that never settles": 'console.log("stuck"); await new Promise(() => {})',
  "a running node": "%show after_stuck",
  "a loop of awaits under AsyncLocalStorage": `import { AsyncLocalStorage } from "node:async_hooks";
    await new AsyncLocalStorage().run(1, async () => { console.log("stuck"); for (;;) await null; })`,
};

export async function prepareState({ run }: Session): Promise<void> {
  await run("let kept = 0");
  const { error } = await run(`%%cell_to_module slow
    function finished() { console.log("computing"); return 42; }
    function stuck(finished: number): number { console.log("stuck"); for (;;) {} }
    function after_stuck(stuck: number) { return stuck; }`);
  expect(error).toBeUndefined();
  expect((await run("finished")).stdout).toBe("computing\n");
}

/** Runs `code`, and calls `act` when it has printed "stuck". */
export function whenStuck({ run }: Session, code: string, act: () => unknown): Promise<CellRun> {
  let acted = false;
  return run(code, {
    onMessage({ header, content }) {
      if (acted || header.msg_type !== "stream" || !String(content.text).includes("stuck")) return;
      acted = true;
      act();
    },
  });
}

export async function expectInterruptKeepsState(session: Session, code: string): Promise<void> {
  const before = Number((await session.run("kept")).text);
  const interrupted = await whenStuck(session, code, () => session.kernel.interrupt());
  expect(interrupted.reply).toMatchObject({ status: "error", ename: "KeyboardInterrupt" });
  const after = await session.run("await new Promise((done) => setTimeout(done)); [++kept, finished].join()");
  expect(after).toMatchObject({ text: expect.stringContaining(`${before + 1},42`), stdout: "" });
}
