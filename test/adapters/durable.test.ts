import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Builder, createAdapter, loadModule, type GraphAdapter } from "../../src/index.js";
import { writeFiles } from "../cli/flows.js";
import { killAndResume } from "./resume.js";

/** Each run loads the source anew, and tells which nodes ran. */
function project(source: string, adapter: GraphAdapter = { checkInput: () => true }) {
  const folder = writeFiles({ "ran.txt": "" });
  const path = (name: string) => join(folder, name);
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const prelude = `
    import { appendFileSync, readFileSync } from "node:fs";
    import pl from "nodejs-polars";
    import { cache, decorate, read } from "cellflow";
    const _path = (name: string) => ${JSON.stringify(folder)} + "/" + name;
    const _ran = (name: string) => appendFileSync(_path("ran.txt"), name + " ");
    const _runs = () => readFileSync(_path("ran.txt"), "utf8").split(" ").length - 1;`;
  const edit = (text: string) => writeFileSync(path("flow.ts"), `${prelude}\n${text}`);
  edit(source);
  const run = async (output: string, options: object = {}) => {
    writeFileSync(path("ran.txt"), "");
    const driver = new Builder()
      .withModules(await loadModule(path("flow.ts")))
      .withAdapter(adapter)
      .build();
    const values = await driver.execute([output], { runId: "a", runsDirectory: path("runs"), ...options });
    return [values[output], readFileSync(path("ran.txt"), "utf8").trim()];
  };
  return { run, edit, path, warnings: () => warn.mock.calls.join("\n") };
}

const chain = (step: number) => `
  export function a() { _ran("a"); return 1; }
  export function b(a, n = 0) { _ran("b"); return a + n + ${step}; }
  export function c(b) { _ran("c"); return b * 10; }`;

test.each(["local", "threads"])(
  "a driver that is killed on %s resumes and repeats no finished node",
  (name) => killAndResume(name),
);

test("a checkpoint holds only for its run id, its code and its arguments", async () => {
  const { run, edit } = project(chain(1));
  expect(await run("c")).toEqual([20, "a b c"]);
  expect(await run("c")).toEqual([20, ""]);
  expect(await run("c", { runId: "other" })).toEqual([20, "a b c"]);
  expect(await run("c", { inputs: { n: 5 } })).toEqual([70, "b c"]);
  edit(chain(2));
  expect(await run("c")).toEqual([30, "b c"]);
});

test.each([
  ["no adapter", undefined],
  ["an adapter that runs nodes in this process", createAdapter("local")],
])("a checkpoint goes with the file that its node read, on %s", async (_, adapter) => {
  const source =
    'export async function rows() { _ran("rows"); return (await read.csv(_path("in.csv"))).height; }';
  const { run, path } = project(source, adapter);
  writeFileSync(path("in.csv"), "a\n1\n");
  expect([await run("rows"), await run("rows")]).toEqual([
    [1, "rows"],
    [1, ""],
  ]);
  writeFileSync(path("in.csv"), "a\n1\n2\n");
  expect(await run("rows")).toEqual([2, "rows"]);
});

test("a value that cannot or may not be stored is made again, and what follows from it is not", async () => {
  const { run, warnings } = project(`
    export function connection() { _ran("connection"); return new WeakMap(); }
    export function secret() { _ran("secret"); return "key"; }
    decorate(secret, cache({ behavior: "disable" }));
    export function answer(connection, secret) { _ran("answer"); return 42; }`);
  await run("answer");
  expect(await run("answer")).toEqual([42, "connection secret"]);
  expect(warnings()).toContain('Node "connection" has no checkpoint and will run again');
});

test("what follows from a frame is not computed again, whatever the frame's layout or size", async () => {
  const { run } = project(`
    const _part = () => pl.DataFrame({ n: [3, null, 1], s: ["a text that is not short", null, "b"] });
    export function pieces() { return pl.concat([_part(), _part()], { how: "vertical", rechunk: false }).slice(1, 4); }
    export function sorted() { return _part().sort("n").withColumn(pl.col("s").cast(pl.Categorical)); }
    export function large() { return pl.Series("x", new Float64Array(8_500_000)); }
    export function rows(pieces, sorted, large) { _ran("rows"); return pieces.height + sorted.height + large.length; }`);
  expect([await run("rows"), await run("rows")]).toEqual([
    [8_500_007, "rows"],
    [8_500_007, ""],
  ]);
});

test("a damaged checkpoint is reported and computed again", async () => {
  const { run, path, warnings } = project(chain(1));
  await run("a");
  const entry = path(join("runs/a/v1", readdirSync(path("runs/a/v1"))[0]!));
  writeFileSync(entry, readFileSync(entry).subarray(0, -1));
  expect(await run("a")).toEqual([1, "a"]);
  expect(warnings()).toContain("damaged");
});

test("a node that throws is retried with its arguments as they were, as often as was asked", async () => {
  const { run, warnings } = project(`
    export function flaky(list) { _ran("flaky"); list.push(0); if (_runs() < 3) throw new Error("busy"); return list; }`);
  const options = { inputs: { list: [1] }, runId: undefined, runsDirectory: undefined };
  await expect(run("flaky", { ...options, retries: 1 })).rejects.toThrow('Node "flaky" failed: busy');
  expect(await run("flaky", { ...options, retries: 2 })).toEqual([[1, 0], "flaky flaky flaky"]);
  expect(warnings()).toContain('Node "flaky" failed, and runs again (2 of 2): busy');
});

test.each([
  [{ runId: "../up" }, "A run id names a folder"],
  [{ runId: "" }, "A run id names a folder"],
  [{ retries: -1 }, "whole number from 0 up"],
  [{ runId: undefined }, "goes with a run id"],
])("%j is refused", (options, message) =>
  expect(project(chain(1)).run("a", options)).rejects.toThrow(message),
);

test("a run in format 1 resumes", async () => {
  const folder = writeFiles({});
  cpSync(join(import.meta.dirname, "format-1"), folder, { recursive: true });
  const driver = new Builder().withModules(await loadModule(join(folder, "flow.ts"))).build();
  const options = { inputs: { scale: 10 }, runId: "sample", runsDirectory: folder };
  expect((await driver.execute(["scaled"], options)).scaled).toEqual({
    value: 1.4407109815243935,
    at: new Date("2026-12-21T17:13:30.893Z"),
  });
});
