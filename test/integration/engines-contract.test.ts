import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { contract, eventually, runAll, valueOf } from "../adapters/contract.js";
import type { Session } from "../kernel/session.js";
import { listeners, startIsolated, watchProcesses } from "./engines/isolated.js";

describe.each(["dask", "ray"])("the adapter %s", (name) => {
  let session: () => Session;
  const run = (...cells: string[]) => runAll(session(), ...cells);

  contract(name, startIsolated, (running) => {
    session = running;

    it("listens on loopback alone", () => expect(listeners(session())).toEqual(["loopback"]));

    it("leaves a large value in the cluster until it is asked for", async () => {
      await run(`%%module m
        function wide() { return new Float64Array(5_000_000).fill(1); }
        function width(wide) { return wide.length; }`);
      const before = (await valueOf(session(), "process.memoryUsage().arrayBuffers")) as number;
      expect(await valueOf(session(), "width")).toBe(5_000_000);
      expect(await valueOf(session(), "process.memoryUsage().arrayBuffers")).toBeLessThan(before + 20e6);
    });

    it("gives the right result when the engine's workers are killed, with the values that they hold", async () => {
      await run(`%%module m
        function held() { writeFileSync("holder", String(process.ppid)); return new Float64Array(50_000).fill(2); }
        function slow(held) {
          if (existsSync("victim")) return held.length;
          writeFileSync("victim", String(process.ppid));
          for (;;);
        }
        function sum(held, slow) { return held.reduce((a, b) => a + b) + slow; }`);
      const idIn = (file: string) => Number(readFileSync(join(session().directory, file), "utf8"));
      const running = session().run("sum");
      await eventually(() =>
        expect(existsSync(join(session().directory, "victim")) && idIn("victim")).toBeGreaterThan(1),
      );
      const processes = watchProcesses(session());
      for (const id of new Set([idIn("holder"), idIn("victim")])) {
        expect(processes().has(id)).toBe(true);
        process.kill(id, "SIGKILL");
      }
      expect(await running).toMatchObject({ error: undefined, text: "150000" });
    });

    it("starts again after its bridge was killed, and computes again what was in the cluster", async () => {
      const processes = watchProcesses(session());
      const [bridge] = [...processes()].find(([, command]) => command.includes("bridge.py"))!;
      process.kill(bridge, "SIGKILL");
      await eventually(() => expect([...processes().keys()]).toEqual([session().kernel.process.pid]));
      expect(await valueOf(session(), "held.length")).toBe(50_000);
    });
  });

  it("leaves no process behind once another adapter is chosen", async () => {
    await run("%adapter local");
    const processes = watchProcesses(session());
    await eventually(() => expect([...processes().keys()]).toEqual([session().kernel.process.pid]));
  });
});

it("a task that Ray kills for lack of memory fails after a few tries, with the reason", async () => {
  // Any use of memory is too much.
  const session = await startIsolated({
    RAY_memory_usage_threshold: "0.0001",
    RAY_task_oom_retry_delay_base_ms: "10",
  });
  onTestFinished(() => session.stop());
  await runAll(session, "%adapter ray --workers 1", "%%module m\nfunction greedy() { for (;;); }");
  expect((await session.run("greedy")).error).toMatch(/Node "greedy" failed: OutOfMemoryError.*memory/s);
});

it("a ray:// address names the package that it needs", async () => {
  const session = await startIsolated();
  onTestFinished(() => session.stop());
  expect((await session.run("%adapter ray ray://127.0.0.1:10001")).error).toContain('--with "ray[client]"');
});
