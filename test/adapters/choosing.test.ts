// Choosing an adapter in the library and on the command line.
import { spawnSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { createAdapter } from "../../src/index.js";
import { cellflow, CLI } from "../cli/cellflow.js";
import { cellflowJson, writeFiles } from "../cli/flows.js";

const WHERE = `import threads from "node:worker_threads";
export function isOnWorker() { return threads.threadId > 0; }`;

test.each([
  ["thread", {}, /no adapter "thread".*threads/],
  ["threads", { workers: 0 }, /whole number from 1 up/],
  ["threads", { address: "127.0.0.1:1" }, /takes no address/],
  ["local", { workers: 2 }, /has no workers/],
  ["dask", { address: "127.0.0.1:1", workers: 2 }, /has its own workers/],
  ["ray", { worker: 2 }, /workers/],
])("createAdapter(%j, %j) is refused", (name, options, message) =>
  expect(() => createAdapter(name as "ray", options as object)).toThrow(message),
);

test("cellflow run --adapter wins over the notebook's own choice", async () => {
  const cwd = writeFiles({
    "a.ipynb": ["%adapter local", `%%module m\n${WHERE}`, '"on a worker: " + isOnWorker'],
  });
  const { code, stdout } = await cellflow("run a.ipynb --adapter threads --workers 1".split(" "), { cwd });
  expect([code, stdout]).toEqual([0, expect.stringContaining("on a worker: true")]);
});

test("cellflow execute --adapter runs the nodes there", async () => {
  const cwd = writeFiles({ "flow.ts": WHERE });
  const { result } = await cellflowJson(cwd, "execute flow.ts --output-vars isOnWorker --adapter threads");
  expect(result.values).toEqual({ isOnWorker: true });
});

test("an engine that is not installed gets the command that installs it", async () => {
  const cwd = writeFiles({ "flow.ts": WHERE });
  const env = { ...process.env, CELLFLOW_ENGINES: cwd, CELLFLOW_PYTHON: "" };
  const { code, stderr } = await cellflow(
    "execute flow.ts --output-vars isOnWorker --adapter ray".split(" "),
    { cwd, env },
  );
  expect([code, stderr]).toEqual([1, expect.stringContaining("npx cellflow setup ray")]);
});

test("a plain program sends its own functions to threads, and ends without closing them", () => {
  const library = new URL("../src/index.js", pathToFileURL(CLI));
  const cwd = writeFiles({
    "flow.mjs": WHERE,
    "main.mjs": `import { Builder, createAdapter } from "${library}";
      import * as flow from "./flow.mjs";
      const driver = new Builder().withModules(flow).withAdapter(createAdapter("threads", { workers: 1 })).build();
      console.log(JSON.stringify(await driver.execute(["isOnWorker"])));`,
  });
  const ended = spawnSync(process.execPath, ["main.mjs"], { cwd, encoding: "utf8", timeout: 50_000 });
  expect(ended).toMatchObject({ status: 0, stderr: "", stdout: '{"isOnWorker":true}\n' });
});
