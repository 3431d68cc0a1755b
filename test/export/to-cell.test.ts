import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadModule } from "../../src/index.js";
import { TestNotebook } from "../magics/notebook.js";
import { FLOWS } from "./flows.js";
import { Project } from "./project.js";
import { outcomesOf } from "./values.mjs";

const STORED = join(import.meta.dirname, "format-1");

test.each(Object.entries(FLOWS))(
  "the export of %s comes back as a cell with the same values",
  async (_, { cells, files = {} }) => {
    const notebook = new TestNotebook();
    const project = new Project(notebook.directory);
    for (const [name, text] of Object.entries(files)) project.write(name, text);
    await notebook.runAll(...cells, "%export out/flow.ts");
    const names = [...notebook.session.flow.graph.nodes.keys()];
    const fresh = new TestNotebook(notebook.directory);
    await fresh.run("%module_to_cell out/flow.ts");
    await fresh.run(fresh.inserted[0]);
    expect(await outcomesOf(await fresh.run("flow"), names)).toEqual(
      await outcomesOf(await notebook.run("flow"), names),
    );
  },
);

test("a function that a file decorates where it is made is a node in the cell too", async () => {
  const notebook = new TestNotebook();
  notebook.write(
    "mine.ts",
    `import { declareParameters, decorate, inject, value } from "cellflow";
export const next = decorate(declareParameters((x: number) => x + 1, ["x"]), inject({ x: value(1) }));`,
  );
  await notebook.run("%module_to_cell mine.ts");
  expect(await notebook.runAll(notebook.inserted[0], "next")).toBe(2);
});

test("a file of format 1 reads as one would write the cell", async () => {
  const notebook = new TestNotebook();
  notebook.write("billing.ts", readFileSync(join(STORED, "folder/billing.ts")));
  await notebook.run("%module_to_cell billing.ts");
  expect(notebook.inserted).toEqual([
    `%%cell_to_module billing
/** What the goods cost. */
function cost(qty: number, rate: number): number {
  return qty * rate;
}

@config.when({ region: "EU" })
function bill__eu(cost: number, tip = 5): number {
  return cost + tip;
}`,
  ]);
});

test("a file of format 1 still counts as unedited", async () => {
  const notebook = new TestNotebook();
  notebook.write("flow.ts", readFileSync(join(STORED, "flow.ts")));
  await notebook.run("%%module m\nconst a = () => 1;");
  expect(await notebook.text("%export flow.ts")).toBe("wrote flow.ts");
});

test("a later format is refused", async () => {
  const notebook = new TestNotebook();
  const path = notebook.write(
    "flow.ts",
    readFileSync(join(STORED, "flow.ts"), "utf8").replace("format: 1", "format: 2"),
  );
  expect(await notebook.error("%module_to_cell flow.ts")).toMatch(/format 2.*Update cellflow/);
  await expect(loadModule(path)).rejects.toThrow(/format 2.*Update cellflow/);
});

test.each([
  ["data.json", "{}", /not a module/],
  ["broken.ts", "function a( {", /broken.ts/],
  ["index.ts", readFileSync(join(STORED, "folder/index.ts")), /only joins other modules/],
])("%s is refused", async (name, text, reason) => {
  const notebook = new TestNotebook();
  notebook.write(name, text);
  expect(await notebook.error(`%module_to_cell ${name}`)).toMatch(reason);
});
