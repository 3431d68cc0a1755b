import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { Comparer } from "../../magics/page/compare.js";
import { Doubts } from "../../magics/page/doubts.js";
import { RunCache } from "../../src/runtime/cache/run-cache.js";
import { temporaryFolder } from "../magics/notebook.js";
import { pageHistories } from "./gestures.js";
import { TestPage } from "./page.js";

// HISTORIES=10000 SEED=7 npx vitest run test/page/histories.test.ts
const numRuns = Number(process.env.HISTORIES ?? 100);
const seed = Number(process.env.SEED ?? 1);

async function play({ codes, gestures }, directory, counts) {
  const count = (what) => (counts[what] = (counts[what] ?? 0) + 1);
  const file = join(directory, "number.txt");
  let writes = 0;
  // The length differs too, since a file's time is coarser than these writes.
  const write = (digit) => writeFileSync(file, `${digit}${" ".repeat(++writes)}`);
  const open = (cells, tellsPage) => {
    const opened = new TestPage(cells, { directory, tellsPage });
    opened.notebook.session.evaluator.provide("FILE", () => file);
    return opened;
  };
  write(1);
  const page = open(codes, true);
  const deleted = [];
  const computed = new Set();
  const describe = async () => {
    const marks = await page.marks();
    return page.codeCells.map(({ code }, index) => `\n[${index}] ${marks[index]}\n${code}`).join("\n");
  };

  const fromTop = new Map();

  async function check({ isUpdated = false } = {}) {
    const codes = page.codeCells.map(({ code }) => code);
    const key = JSON.stringify([codes, writes]);
    if (!fromTop.has(key)) await fromTop.set(key, open(codes, false)).get(key).runAll();
    const top = fromTop.get(key);
    const failed = top.cells.filter(({ error }) => error !== undefined);
    const statuses = await page.statuses();
    for (const [index, cell] of page.codeCells.entries()) {
      const { state } = statuses.get(cell.id);
      count(state);
      if (state !== "fresh" && isUpdated && failed.length === 0)
        throw new Error(`[${index}] is marked after Update${await describe()}`);
      // Nothing can tell that code will throw before it has run. A run from the top stops there.
      if (state === "edited" && failed.includes(top.cells[index])) break;
      // A watch above its node works on a page only. From the top, the rest of its cell does not run either.
      const isEarlyWatch = cell.code.includes("%watch") && failed.includes(top.cells[index]);
      if (isEarlyWatch && cell.code.trim().includes("\n")) break;
      if (state !== "fresh" || isEarlyWatch) continue;
      const [shown, right] = [await page.shown(cell), await top.shown(index)];
      if (shown !== right)
        throw new Error(
          `[${index}] is fresh with ${shown}, not ${right} ${top.cells[index].error}${await describe()}`,
        );
    }
    if (isUpdated && failed.length === 0) count("all equal");
  }

  async function checkRuns() {
    for (const key of page.notebook.ran()) {
      // A module's own function, called from a plain cell, is no run of a node.
      if (computed.has(key) && !page.cells.some(({ code }) => code.includes("m1.a()")))
        throw new Error(`${key} ran without a reason${await describe()}`);
      computed.add(key);
    }
  }

  /** Running a module's cell again unchanged asks for fresh values. */
  async function run(cell) {
    if (!cell || cell.isText) return;
    if (/^%%(module|incr)/.test(cell.code) && (await page.statuses()).get(cell.id).state === "fresh")
      computed.clear();
    await page.run(cell);
    await checkRuns();
  }

  for (const cell of page.cells) await run(cell);
  for (const { kind, at, to, code, digit, runs } of gestures) {
    const index = at % (page.cells.length || 1);
    const cell = page.cells[index] ?? page.cell("");
    count(kind);
    if (kind === "run") await run(cell);
    if (kind === "run all") for (const each of page.cells) await run(each);
    if (kind === "update") await page.update();
    if (kind === "insert") page.insert(index, code);
    if (kind === "edit") cell.code = code;
    if (kind === "retype") cell.code = cell.code.replace(/(?<![\w"])\d(?!\w)/g, digit);
    if (kind === "move" && page.cells.length > 0) page.move(index, to % page.cells.length);
    if (kind === "copy") page.insert(to % (page.cells.length + 1), cell.code);
    if (kind === "delete" && page.cells.length > 0) deleted.push([index, page.remove(index)]);
    if (kind === "undo" && deleted.length > 0) page.insert(...deleted.pop());
    if (kind === "text")
      Object.assign(cell, { isText: !cell.isText, count: undefined, value: undefined, error: undefined });
    if (kind === "file") write(digit);
    // A mutation that runs the flow would call itself without end.
    const wouldRecurse = cell.code.includes("%%mutate") && page.cells[index + 1]?.code.includes("flow.");
    if (kind === "merge" && page.cells[index + 1] && !wouldRecurse)
      cell.code += `\n${page.remove(index + 1).code}`;
    if (kind === "split") {
      const lines = cell.code.split("\n");
      if (lines.length > 1) page.insert(index + 1, lines.pop());
      cell.code = lines.join("\n");
    }
    if (runs) await run(page.cells[index]);
    await check({ isUpdated: kind === "update" });
    await checkRuns();
  }
  await page.update();
  await check({ isUpdated: true });
  await checkRuns();
}

function property(counts = {}) {
  const folder = temporaryFolder();
  return fc.asyncProperty(pageHistories, async (history) => {
    await play(history, folder, counts);
    // Lets the notebooks that are done be collected.
    await new Promise(setImmediate);
  });
}

afterEach(() => vi.restoreAllMocks());

test(
  "a fresh cell shows what a run from the top does, and Update makes all fresh",
  { timeout: numRuns * 3000 },
  async () => {
    const counts = {};
    await fc.assert(property(counts), { numRuns, seed, endOnFailure: !process.env.SHRINK });
    const kinds = "run,run all,update,insert,edit,retype,move,copy,delete,undo,text,file,merge,split";
    expect(Object.keys(counts).sort()).toEqual(
      `${kinds},fresh,stale,edited,unrun,failed,all equal`.split(",").sort(),
    );
    expect(counts["all equal"]).toBeGreaterThan(numRuns / 4);
  },
);

test.each([
  [
    "compares no flows",
    /is fresh with/,
    () => vi.spyOn(Comparer.prototype, "flowDifference").mockReturnValue(undefined),
  ],
  [
    "ignores edited cells",
    /is fresh with/,
    () => vi.spyOn(Doubts.prototype, "about").mockReturnValue(undefined),
  ],
  [
    "marks every read",
    /after Update/,
    () => vi.spyOn(Comparer.prototype, "difference").mockReturnValue("always"),
  ],
  [
    "remembers nothing",
    /without a reason/,
    () => vi.spyOn(RunCache.prototype, "find").mockReturnValue(undefined),
  ],
])("the histories catch a kernel that %s", async (_, complaint, sabotage) => {
  sabotage();
  const { errorInstance } = await fc.check(property(), { numRuns: 200, seed: 1, endOnFailure: true });
  expect(errorInstance?.message).toMatch(complaint);
});
