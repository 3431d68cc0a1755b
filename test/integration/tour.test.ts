import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cellflow } from "../cli/cellflow.js";
import { temporaryFolder } from "../magics/notebook.js";
import { startJupyterLab } from "./jupyterlab.js";
import { soon } from "./lab-fixture.js";
import { jupyterEnvironment, PYTHON, ROOT } from "./tools.js";

const TOUR = join(ROOT, "notebooks/tour.ipynb");
const cellsOf = (path) => JSON.parse(readFileSync(path, "utf8")).cells;
const indexOf = (id) => cellsOf(TOUR).findIndex((cell) => cell.id === id);

const FIRST = [
  [10, null, 10],
  [10, null, 1],
  [20, 13.33, 0.4],
  [40, 23.33, 0.4],
  [40, 33.33, 0.2],
  [50, 43.33, 0.125],
];
const TABLES = {
  show: FIRST,
  "show-mutated": [
    [11, null, 11],
    [11, null, 1.1],
    [22, 14.67, 0.44],
    [44, 25.67, 0.44],
    [44, 36.67, 0.22],
    [45, 44.33, 0.1125],
  ],
  "show-redefined": [
    [22, null, 22],
    [22, null, 2.2],
    [22, 22, 0.44],
    [44, 29.33, 0.44],
    [44, 36.67, 0.22],
    [45, 44.33, 0.1125],
  ],
  drop: FIRST,
};

function expectValues(textOf) {
  for (const [id, rows] of Object.entries(TABLES)) {
    const lines = textOf(id)
      .split("\n")
      .map((line) => line.trim().split(/\s+/));
    const numeric = lines.filter(
      (words) => words.length >= 3 && words.every((word) => /^([\d.]+|null)$/.test(word)),
    );
    const shown = numeric.map((words) =>
      words.slice(-3).map((word) => (word === "null" ? null : Number(word))),
    );
    expect(shown, id).toEqual(rows.map((row) => row.map((value) => value && expect.closeTo(value, 2))));
  }
  expect(Number(/^[\d.]+$/m.exec(textOf("read"))?.[0])).toBeCloseTo(2.2229, 4);
}

const savedText = (path) => (id) => {
  const { outputs } = cellsOf(path)[indexOf(id)];
  return outputs.map(({ data }) => [data["text/plain"]].flat().join("")).join("\n");
};

let lab;
beforeAll(async () => {
  lab = await startJupyterLab();
});
afterAll(() => lab?.stop());

test("the tour's saved outputs have the right values", () => expectValues(savedText(TOUR)));

test("the tour gives them under cellflow run", async () => {
  const output = join(temporaryFolder(), "tour.ipynb");
  expect((await cellflow(["run", TOUR, "--output", output])).code).toBe(0);
  expectValues(savedText(output));
});

test("the tour gives them under nbclient", () => {
  const cwd = temporaryFolder();
  const script =
    "import sys, nbclient, nbformat; nbformat.write(nbclient.execute(nbformat.read(sys.argv[1], 4)), 'out.ipynb')";
  execFileSync(PYTHON, ["-c", script, TOUR], { cwd, env: jupyterEnvironment(cwd) });
  expectValues(savedText(join(cwd, "out.ipynb")));
});

test("the tour gives them in JupyterLab, also when it is run a second time", async () => {
  const notebook = await lab.open(TOUR, { width: 1000, height: 1500 });
  for (let round = 0; round < 2; round++) {
    await notebook.command("notebook:clear-all-cell-outputs");
    await notebook.runAll();
    const texts = new Map();
    for (const id of [...Object.keys(TABLES), "read"]) texts.set(id, await notebook.outputText(indexOf(id)));
    expectValues((id) => texts.get(id));
    for (const id of round === 0 ? ["define", "read", "graph", "flow"] : []) {
      await notebook.cell(indexOf(id)).evaluate((cell) => cell.scrollIntoView());
      await notebook.screenshot(`tour-${id}`);
    }
  }
});

test("the tour's exercise marks, updates and drags as it says", async () => {
  const notebook = await lab.open(TOUR, { width: 1280, height: 1500 });
  const [mutate, cap, table] = ["mutate", "short", "show-mutated"].map(indexOf);
  const stateOf = (index) => notebook.cell(index).getAttribute("data-cellflow");
  await notebook.update();
  expect(await notebook.states()).toMatch(/^(fresh ?)+$/);

  await notebook.edit(mutate, cellsOf(TOUR)[mutate].source.join("").replace("1.1", "1.25"));
  await soon(() => stateOf(table)).toBe("stale");
  expect(await stateOf(indexOf("show"))).toBe("fresh");
  await notebook.update();
  expect(await notebook.outputText(table)).toMatch(/12\.5[^]*\s45(\.0*)?\s/);

  await notebook.cell(mutate - 1).evaluate((cell) => cell.scrollIntoView());
  await notebook.drag(cap, mutate);
  await soon(() => stateOf(table)).toBe("stale");
  await notebook.update();
  expect(await notebook.outputText(table)).toContain("56.25");
  expect(await notebook.states()).toMatch(/^(fresh ?)+$/);
  await notebook.close();
});

test("in JupyterLab by run order, renaming a module, making its cell plain and deleting it each retire it, and %watch follows", async () => {
  const notebook = await lab.open([
    "%%module\nfunction n() { return 1; }",
    "%watch n",
    "%%mutate n as plus\nit + 1",
    "%undo",
    "%order run",
  ]);
  const expectWatched = (value) =>
    expect.poll(() => notebook.outputText(1), { timeout: 20_000 }).toMatch(new RegExp(`^n\\W+${value}$`));
  for (const index of [4, 0, 1, ...Array(10).fill(2)]) await notebook.run(index);
  await expectWatched(2);

  await notebook.edit(2, "%%mutate n as renamed\nit + 10");
  expect(await notebook.run(2)).toContain("retired plus");
  await expectWatched(11);

  await notebook.edit(2, "const plain = true");
  expect(await notebook.run(2)).toContain("retired renamed");
  await expectWatched(1);

  await notebook.run(3);
  await expectWatched(11);
  await notebook.delete(2);
  await notebook.edit(2, "n");
  expect(await notebook.run(2)).toMatch(/A cell was deleted: retired renamed[^]*\n1$/);
  await expectWatched(1);
});

test("in JupyterLab, %module_to_cell adds a cell that runs", async () => {
  const notebook = await lab.open([
    'require("node:fs").writeFileSync("kept.ts", "export const seven = () => 7;")\n%module_to_cell kept.ts',
  ]);
  await notebook.run(0);
  expect(await notebook.run(1)).toContain("kept: added seven");
});
