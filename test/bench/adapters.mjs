// Two threads against one, and a node on Ray or Dask against that engine's own empty Python task.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Builder, createAdapter } from "../../dist/src/index.js";
import { ENGINES, ENVIRONMENT, ISOLATED } from "../integration/engines/namespace.mjs";
import { interleave, timed } from "./harness/measure.mjs";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

function primesBelow(limit) {
  let count = 0;
  for (let n = 2; n < limit; n++) {
    let divisor = 2;
    while (divisor * divisor <= n && n % divisor !== 0) divisor++;
    if (divisor * divisor > n) count++;
  }
  return count;
}

const BRANCHES = {
  a: (limit) => primesBelow(limit),
  b: (limit) => primesBelow(limit),
  c: (limit) => primesBelow(limit),
  d: (limit) => primesBelow(limit),
  total: (a, b, c, d) => a + b + c + d,
};

async function threads() {
  const adapters = [1, 2].map((workers) => createAdapter("threads", { workers }));
  const [one, two] = adapters.map((adapter) => {
    const driver = new Builder().withModules(BRANCHES).withAdapter(adapter).build();
    return async () => {
      const [ms, { total }] = await timed(() => driver.execute(["total"], { inputs: { limit: 2_000_000 } }));
      assert.equal(total, 4 * 148_933);
      return ms;
    };
  });
  const times = await interleave({ rounds: 7 }, { one, two });
  await Promise.all(adapters.map((adapter) => adapter.close()));
  const work = "four CPU-bound branches on two threads";
  // Just under 1 / 1.7.
  return { work, ours: times.two, unit: "ms", peer: times.one, peerName: "one thread", target: 0.588 };
}

function bridge(engine) {
  const [command, ...args] = [...ISOLATED, process.execPath, here("harness/bridge.mjs"), engine];
  const options = { env: ENVIRONMENT, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  return JSON.parse(execFileSync(command, args, options));
}

export default async function benchmark() {
  const rows = [await threads()];
  const setup = [here("../../dist/cli/main.js"), "setup", "ray", "dask"];
  const isSetUp = (engine) => existsSync(join(ENGINES, engine, "cellflow-requirements.txt"));
  if (!["ray", "dask"].every(isSetUp))
    execFileSync(process.execPath, setup, { env: ENVIRONMENT, stdio: "inherit" });
  return [...rows, ...bridge("ray"), ...bridge("dask")];
}
