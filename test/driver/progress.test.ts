import { afterEach, expect, it, vi } from "vitest";
import { progressBar } from "../../src/index.js";
import { builderOf } from "./flows.js";

afterEach(() => void vi.useRealTimers());

async function watched(source: string, isTTY: boolean, timing = {}) {
  const writes: string[] = [];
  const stream = { isTTY, columns: 40, write: (text: string) => writes.push(text) };
  return { writes, driver: (await builderOf(source)).withHooks(progressBar({ stream, ...timing })).build() };
}

it("draws in place on a terminal, within its width, and ends its line", async () => {
  const { writes, driver } = await watched("function a() {} function b_with_a_long_name(a) {}", true, {
    delay: 0,
    interval: 0,
  });
  await driver.execute(["b_with_a_long_name"]);
  expect(writes).toContain(`\r${"█".repeat(12)}${"░".repeat(12)} 1/2 b_with_a_l\x1b[K`);
  expect(writes.filter((text) => text.includes("\n"))).toEqual([`\r${"█".repeat(24)} 2/2 done\x1b[K\n`]);
});

it("writes plain lines to a log, and tells of a failure", async () => {
  const { writes, driver } = await watched("function a() {} function b(a) { throw 1; }", false, { delay: 0 });
  await expect(driver.execute(["b"])).rejects.toThrow();
  expect(writes.map((text) => text.slice(25))).toEqual(["0/2 a\n", "1/2 failed\n"]);
});

it("stays silent for a quick run, and appears while a slow node waits", async () => {
  const { writes, driver } = await watched(
    "function quick() {} function slow(wait) { return wait(); }",
    false,
  );
  vi.useFakeTimers();
  await driver.execute(["quick"]);
  await vi.advanceTimersByTimeAsync(1000);
  expect(writes).toEqual([]);
  const run = driver.execute(["slow"], {
    inputs: { wait: () => new Promise((resolve) => setTimeout(resolve, 2000)) },
  });
  await vi.advanceTimersByTimeAsync(1000);
  expect(writes).toEqual([expect.stringContaining("0/1 slow")]);
  await vi.advanceTimersByTimeAsync(1000);
  await run;
});
