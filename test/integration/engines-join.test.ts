// Clusters that were started by other means. The kernel starts their processes only so that they share its namespace.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { eventually, runAll, valueOf } from "../adapters/contract.js";
import { ENGINES, listeners, startIsolated, watchProcesses } from "./engines/isolated.js";

const bin = (engine: string, name: string) => join(ENGINES, engine, "bin", name);
const DASK_QUIET = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0".split(" ");
const SPARK_CLASS = bin("spark", "spark-class");

const CLUSTERS = {
  dask: (folder: string) => ({
    commands: [
      [bin("dask", "dask"), "scheduler", "--port", "8786", ...DASK_QUIET],
      [bin("dask", "dask"), "worker", "127.0.0.1:8786", "--nworkers", "2", "--nthreads", "1", ...DASK_QUIET],
    ],
    env: { DASK_TEMPORARY_DIRECTORY: folder },
    ready: /Scheduler at: +(\S+)(?:[^]*?Registered to){2}/,
  }),
  ray: (folder: string) => ({
    commands: [[bin("ray", "python"), "-B", join(import.meta.dirname, "engines/ray_head.py"), folder]],
    env: { RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER: "0" },
    ready: /^address (\S+) /m,
  }),
  // The master and the worker have no switch for their status pages, which nothing outside the namespace can reach.
  spark: (folder: string) => ({
    commands: [
      [SPARK_CLASS, "org.apache.spark.deploy.master.Master", "--host", "127.0.0.1"],
      [
        SPARK_CLASS,
        "org.apache.spark.deploy.worker.Worker",
        "--host",
        "127.0.0.1",
        "--cores",
        "2",
        "--work-dir",
        folder,
        "spark://127.0.0.1:7077",
      ],
    ],
    env: {
      PYSPARK_PYTHON: bin("spark", "python"),
      SPARK_LOCAL_IP: "127.0.0.1",
      SPARK_LOCAL_DIRS: folder,
      SPARK_DAEMON_JAVA_OPTS: "-Dspark.master.rest.enabled=false -Dspark.ui.killEnabled=false",
    },
    ready: /Successfully registered with master (\S+)/,
  }),
};

const FLOW = `%%module m
function n() { return pl.Series("n", Array.from({ length: 30_000 }, (_, row) => row)); }
@rowWise() function next(n: pl.Series) { console.log("in", process.pid); return n.add(1); }`;

test.each(Object.keys(CLUSTERS) as (keyof typeof CLUSTERS)[])(
  "%s: a running cluster is joined, does the work, and is still there when it has been left",
  { timeout: 300_000 },
  async (name) => {
    const session = await startIsolated();
    const processes = watchProcesses(session);
    onTestFinished(async () => {
      for (const id of processes().keys()) if (id !== session.kernel.process.pid) end(id);
      await session.stop();
    });
    const { commands, env, ready } = CLUSTERS[name](session.directory);
    await runAll(
      session,
      `import { spawn } from "node:child_process";
      import { openSync } from "node:fs";
      Object.assign(process.env, ${JSON.stringify(env)});
      const log = openSync("cluster.log", "a");
      const daemons = ${JSON.stringify(commands)}.map(([command, ...args]) => spawn(command, args, { stdio: ["ignore", log, log] }));`,
    );
    const log = () => readFileSync(join(session.directory, "cluster.log"), "utf8");
    await eventually(() => expect(log()).toMatch(ready));
    const choice = `%adapter ${name} ${ready.exec(log())![1]}`;

    const { text, stdout } = await runAll(session, choice, FLOW, "next.sum()");
    expect(text).toBe(String((30_000 * 30_001) / 2));
    const worker = Number(/in (\d+)/.exec(stdout)![1]);
    expect(await valueOf(session, "daemons.map(({ pid }) => pid)")).toContain(
      ancestorsOf(worker).findLast((id) => id !== session.kernel.process.pid && processes().has(id)),
    );
    expect(listeners(session)).toEqual(["loopback"]);

    await runAll(session, "%adapter local");
    await eventually(() =>
      expect([...processes().values()].join("\n")).not.toMatch(/sidecar\.js|bridge\.py/),
    );
    expect(
      await valueOf(
        session,
        "daemons.every(({ exitCode, signalCode }) => (exitCode ?? signalCode) === null)",
      ),
    ).toBe(true);

    if (name !== "spark") return;
    await runAll(
      session,
      `process.env.PYSPARK_PYTHON = ${JSON.stringify(bin("ray", "python"))}`,
      choice,
      FLOW,
    );
    expect((await session.run("next")).error).toMatch(
      /cannot run it with the Python .*No module named.*set PYSPARK_PYTHON/,
    );
  },
);

test.each([
  ["dask", "tcp://127.0.0.1:8786"],
  ["ray", "127.0.0.1:6379"],
  ["spark", "spark://127.0.0.1:7077"],
])(
  "%s: an address where nothing listens is an error, and the adapter stays as it was",
  async (name, address) => {
    const session = await startIsolated();
    onTestFinished(() => session.stop());
    await runAll(session, FLOW);
    expect((await session.run(`%adapter ${name} ${address}`)).error).toContain(
      `could not join the cluster at ${address}`,
    );
    expect(await valueOf(session, "next.length")).toBe(30_000);
  },
);

function ancestorsOf(id: number): number[] {
  const parent = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${id}/status`, "utf8"))![1]);
  return parent > 1 ? [parent, ...ancestorsOf(parent)] : [];
}

function end(id: number): void {
  try {
    process.kill(id, "SIGKILL");
  } catch {
    // It ended with its parent.
  }
}
