import { readFileSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { TestPage } from "./page.js";

const fs = (call) => `require("node:fs").${call}`;
// Each text has its own length, since a file's time is coarser than these writes.
const write = (text) => fs(`writeFileSync(FILE, "${text}")`);
const READ = fs('readFileSync(FILE, "utf8")');

async function ran(...codes) {
  const page = new TestPage();
  const file = page.notebook.write("out.ts", "");
  rmSync(file);
  page.cells = codes.map((code) => page.cell(code.replaceAll("FILE", JSON.stringify(file))));
  await page.runAll();
  return { page, file, contents: () => readFileSync(file, "utf8") };
}

describe("a file that cells write", () => {
  test("is read as the cells above leave it, and ends as the last one does", async () => {
    const { page, contents } = await ran(write("a"), READ, write("bb"));
    expect(await page.states()).toBe("fresh fresh fresh");
    expect(await page.run(1)).toBe("bb");
    expect(await page.states()).toBe("stale stale fresh");
    expect(await page.update()).toEqual([0, 1, 2]);
    expect([page.cells[1].value, contents(), await page.states()]).toEqual(["a", "bb", "fresh fresh fresh"]);
    page.remove(2);
    expect((await page.marks())[0]).toBe("stale: the file out.ts is no longer as this cell wrote it");
  });

  test("marks its readers as soon as its writer is edited", async () => {
    const { page } = await ran(write("a"), READ, "1");
    page.edit(0, page.cells[0].code.replace('"a"', '"bb"'));
    expect((await page.marks()).slice(1)).toEqual([
      "stale: the cell that writes out.ts is not fresh",
      "fresh",
    ]);
  });

  test("is written again for a reader once it is deleted", async () => {
    const { page, file } = await ran(write("a"), READ);
    rmSync(file);
    expect(await page.update()).toEqual([0, 1]);
    expect(page.cells[1].value).toBe("a");
  });

  test("keeps an edit from outside", async () => {
    const { page } = await ran(write("a"), READ);
    page.notebook.write("out.ts", "mine");
    expect(await page.update()).toEqual([1]);
    expect([page.cells[1].value, await page.states()]).toEqual(["mine", "fresh fresh"]);
  });

  test.each([
    ["an append", fs('appendFileSync(FILE, "b")')],
    ["a rewrite", fs(`writeFileSync(FILE, ${READ} + "b")`)],
  ])("does not keep %s that ran twice", async (_, change) => {
    const { page } = await ran(write("a"), change, READ);
    expect(await page.states()).toBe("fresh fresh fresh");
    await page.run(1);
    expect(await page.update()).toEqual([0, 1, 2]);
    expect([page.cells[2].value, await page.states()]).toEqual(["ab", "fresh fresh fresh"]);
  });

  test("marks nothing if it is a log, or is removed by a cell below", async () => {
    const log = fs('appendFileSync(FILE, "x")');
    const { page } = await ran(log, log);
    await page.run(0);
    expect(await page.states()).toBe("fresh fresh");
    expect(await (await ran(write("a"), READ, fs("rmSync(FILE)"))).page.states()).toBe("fresh fresh fresh");
  });

  test("may be saved by one node above and below a mutation", async () => {
    const module = `%%module m\nfunction raw() { return "a"; }\nfunction saved(raw) { ${fs("writeFileSync(FILE, raw)")}; return raw; }`;
    const { page, contents } = await ran(module, "saved", '%%mutate raw as more\nit + "b"', "saved");
    await page.run(3);
    expect(await page.states()).toBe("fresh fresh fresh fresh");
    await page.run(1);
    expect(await page.update()).toEqual([3]);
    expect([contents(), await page.states()]).toEqual(["ab", "fresh fresh fresh fresh"]);
  });

  test("ends as the last %export wrote it", async () => {
    const module = "%%module m\nfunction p() { return 1; }";
    const { page, contents } = await ran(
      module,
      "%export FILE",
      "%%mutate p as more\nit + 41",
      "%export FILE",
    );
    await page.run(1);
    expect(await page.update()).toEqual([3]);
    expect(contents()).toContain("41");
  });

  test("names the cell below if no run from the top could leave its reader fresh", async () => {
    const { page } = await ran(`${fs("existsSync(FILE)")}`, write("a"));
    expect((await page.marks())[0]).toContain("a cell below writes out.ts");
  });
});
