import { readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { Builder, loadModule } from "../../src/index.js";
import { DiskCache } from "../../src/runtime/cache/disk-cache.js";
import { startSession } from "../kernel/session.js";
import { temporaryFolder, TestNotebook } from "../magics/notebook.js";

const FLOW = `%%module m
function big() { ran("big"); return pl.DataFrame({ n: new Float64Array(1e5).fill(_k()) }); }
function sum(big) { ran("sum"); return big.getColumn("n").sum(); }
function _k() { return 2; }`;

async function restarted(folder, flow = FLOW) {
  const notebook = new TestNotebook(folder);
  await notebook.runAll("%cache on", flow);
  return notebook;
}

const filesIn = (folder) =>
  readdirSync(join(folder, ".cellflow/cache/v1")).map((name) => join(folder, ".cellflow/cache/v1", name));

test("values outlive the kernel, but not an edit to a helper or %recompute", async () => {
  const folder = temporaryFolder();
  await (await restarted(folder)).run("sum");
  const same = await restarted(folder);
  expect([await same.run("[sum, big.height]"), same.ran()]).toEqual([[2e5, 1e5], []]);
  expect([await same.run("%recompute sum\nsum"), same.ran()]).toEqual([2e5, ["sum"]]);
  expect(await (await restarted(folder, FLOW.replace("return 2", "return 3"))).run("sum")).toBe(3e5);
});

test("every storable kind of value comes back as it was, and the others are computed again", async () => {
  const folder = temporaryFolder();
  const flow = `%%module m
    function data() { ran("data"); return { at: new Date(5), big: 2n ** 70n, map: new Map([[1, new Set([NaN])]]), bytes: Int16Array.of(-1), gap: [undefined], s: pl.Series("s", ["x", null]).cast(pl.Categorical) }; }
    class Box { n = 1 }
    function box() { ran("box"); return new Box(); }
    function fn() { ran("fn"); return () => 1; }
    @cache({ behavior: "disable" })
    function secret() { ran("secret"); return "hidden words"; }`;
  const read =
    "[{ ...data, s: [data.s.name, String(data.s.dtype), ...data.s] }, box.constructor.name, fn(), secret]";
  const first = await (await restarted(folder, flow)).run(read);
  const second = await restarted(folder, flow);
  expect(await second.run(read)).toEqual(first);
  expect(second.ran()).toEqual(["box", "fn", "secret"]);
  expect(filesIn(folder)).toHaveLength(1);
});

test("an object without a prototype comes back without one", async () => {
  const folder = temporaryFolder();
  const flow = `%%module m
    function groups() { ran("groups"); return [{ __proto__: null, s: pl.Series([1]) }, {}]; }`;
  await (await restarted(folder, flow)).run("groups");
  const second = await restarted(folder, flow);
  const read = "[groups[0].constructor, groups[0].s.get(0), groups[1].constructor]";
  expect([await second.run(read), second.ran()]).toEqual([[undefined, 1, Object], []]);
});

const flip = (at) => (path) => {
  const bytes = readFileSync(path);
  bytes[at < 0 ? bytes.length + at : at] ^= 1;
  writeFileSync(path, bytes);
};

test.each([
  ["emptied", (path) => truncateSync(path, 0)],
  ["cut short", (path) => truncateSync(path, statSync(path).size - 1)],
  ["changed in its preamble", flip(20)],
  ["changed in its header", flip(110)],
  ["changed in its value", flip(-2)],
  [
    "swapped for another",
    (path, contents) =>
      writeFileSync(
        path,
        contents.find((bytes) => !bytes.equals(readFileSync(path))),
      ),
  ],
])("an entry that is %s is a miss with a note, and is then mended", async (_, damage) => {
  const folder = temporaryFolder();
  await (await restarted(folder)).run("sum");
  const contents = filesIn(folder).map((path) => readFileSync(path));
  for (const path of filesIn(folder)) damage(path, contents);
  const notebook = await restarted(folder);
  expect(await notebook.text("const seen = sum")).toContain("damaged cache entry");
  expect([await notebook.run("seen"), notebook.ran()]).toEqual([2e5, ["big", "sum"]]);
  const mended = await restarted(folder);
  expect([await mended.run("sum"), mended.ran()]).toEqual([2e5, []]);
});

test("a folder that cannot be written costs a note, not the run", async () => {
  const notebook = new TestNotebook();
  notebook.write("taken", "a file");
  await notebook.runAll("%cache on taken", FLOW);
  expect(await notebook.text("const seen = sum")).toContain("Could not write to the cache");
  expect(await notebook.run("seen")).toBe(2e5);
});

test("%cache clear removes its own files and no others", async () => {
  const notebook = await restarted(temporaryFolder());
  const own = notebook.write(".cellflow/cache/v1/notes.txt", "mine");
  await notebook.runAll("sum", "%cache clear");
  expect(filesIn(notebook.directory)).toEqual([own]);
  await notebook.run("sum");
  expect(notebook.ran()).toEqual(["big", "sum", "big", "sum"]);
});

test("an entry in format 1 opens", () => {
  const stored = new DiskCache(join(import.meta.dirname, "format-1")).find("sample");
  const { table, at } = stored.load();
  expect([stored.version, table.toRecords(), at]).toEqual(["v", [{ n: 1.5, s: "x" }], new Date(5)]);
});

test("Builder.withCache reuses values from another driver", async () => {
  const notebook = new TestNotebook();
  const path = notebook.write("flow.ts", "export const noise = () => Math.random();");
  const run = async () =>
    new Builder()
      .withModules(await loadModule(path))
      .withCache(notebook.directory)
      .build()
      .execute(["noise"]);
  expect(await run()).toEqual(await run());
});

test("Builder.withCache says once that it cannot keep what rests on unseen code", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const RATE = 2;
  const functions = { cost: (qty) => qty * RATE, twice: (cost) => cost * RATE };
  const driver = new Builder().withModules(functions).withCache(temporaryFolder()).build();
  expect(await driver.execute(["twice"], { inputs: { qty: 1 } })).toEqual({ twice: 4 });
  expect(warn.mock.calls).toEqual([[expect.stringContaining('leaves out "cost"')]]);
  warn.mockRestore();
});

const WRITER = `%%module m
function block(n: number) { return new Float64Array(4e6).fill(n); }
function ends(block: Float64Array) { return block[0] + block.at(-1); }`;
const sumOver = (count) =>
  `let total = 0; for (let n = 1; n <= ${count}; n++) total += (await flow.execute(["ends"], { inputs: { n } })).ends; total`;

test("a kernel that is killed in the middle of a write restarts and gives right values", async () => {
  const cwd = temporaryFolder();
  const drafts = () => filesIn(cwd).filter((path) => path.endsWith(".tmp"));
  const victim = await startSession({ cwd });
  await victim.run(WRITER);
  const pid = Number((await victim.run("%cache on\n%inputs n=0\nends; process.pid")).text);
  const running = victim.run(sumOver(1000)).catch(() => {});
  // Frozen first, so that the write is known to be unfinished when the kernel dies.
  await vi.waitUntil(
    async () => {
      if (drafts().length === 0) return false;
      process.kill(pid, "SIGSTOP");
      await new Promise((resolve) => setTimeout(resolve, 50));
      return drafts().length > 0 || void process.kill(pid, "SIGCONT");
    },
    { interval: 1, timeout: 50_000 },
  );
  process.kill(pid, "SIGKILL");
  await running;
  await victim.stop();
  expect(drafts()).toHaveLength(1);

  const count = filesIn(cwd).length;
  const next = await startSession({ cwd });
  await next.run(WRITER);
  expect((await next.run(`%cache on\n${sumOver(count)}`)).text).toBe(String(count * (count + 1)));
  await next.stop();
});

test("two kernels can fill one folder at once", async () => {
  const cwd = temporaryFolder();
  const work = async () => {
    const session = await startSession({ cwd });
    await session.run(WRITER.replace("4e6", "1e5"));
    const { text, displays } = await session.run(`%cache on\n${sumOver(30)}`);
    await session.stop();
    return [text, displays.filter((bundle) => /damaged|Could not/.test(bundle["text/plain"]))];
  };
  expect(await Promise.all([work(), work()])).toEqual(Array(2).fill(["930", []]));
});
