// What an export says, and what it refuses.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TestNotebook } from "../magics/notebook.js";
import { FLOWS } from "./flows.js";

async function exported(cells, flags = "") {
  const notebook = new TestNotebook();
  await notebook.runAll(...cells);
  const said = await notebook.text(`%export flow.ts ${flags}`);
  return { said, text: readFileSync(join(notebook.directory, "flow.ts"), "utf8") };
}

test("it has the comments and what the nodes reach, and nothing else", async () => {
  const { text, said } = await exported([
    'import { basename, join } from "node:path";\n// Per item.\nconst rate = 3; // In euros.\nconst scratch = 1;',
    "%%module old\nfunction cost() { return 'shadowed'; }",
    "%%module off\nfunction other() { return 'disabled'; }",
    "%disable off",
    '%%module m\nfunction _unused() {}\n/** The cost. */\n@tag({ a: "b" })\nfunction cost(rate){\n// Twice.\nreturn basename("x").repeat(rate*2)}',
  ]);
  expect(said).toBe("wrote flow.ts");
  expect(text.replace(/checksum \w+/, "checksum")).toBe(`/** The flow dataflow. */

import { basename } from "node:path";
import { declareParameters, decorate, defineModule, tag } from "cellflow";

// Per item.
const rate = 3; // In euros.

/** The cost. */
export function cost(rate: number) {
  // Twice.
  return basename("x").repeat(rate * 2);
}
declareParameters(cost, ["rate"]);
decorate(cost, tag({ a: "b" }));

/** What the notebook ran with. */
export const settings = {
  config: {},
  inputs: { rate },
  overrides: {},
};

export default defineModule("flow", { cost }, { format: 1 });

// Exported by cellflow; checksum
`);
});

test("the manual shows what its example writes", async () => {
  const page = readFileSync(join(import.meta.dirname, "../../docs/shipping.md"), "utf8");
  const blocks = [...page.matchAll(/^```\w+\n([^]*?)^```$/gm)].map(([, code]) => code);
  const { text } = await exported(blocks.slice(0, 3));
  expect(text.replace(/\n\/\/ Exported.*\n$/, "")).toBe(blocks[4]);
});

test("--freeze leaves steps in the place of mutations", async () => {
  const { text } = await exported(FLOWS.mutations.cells, "--freeze");
  expect(text).not.toContain("mutate");
  expect(text).not.toContain(": any");
  expect(text).toMatch(/function _triple[^]*function a\(\) \{\n {2}return 1;\n\}\ndecorate\(\s*a,/);
  expect(text.replace(/\s/g, "")).toContain("pipeOutput(step(_step,{k:value(2)}),step(_triple))");
});

test.each([
  [
    "a variable has changed",
    ["let k = 1;", "k++;", "%%module m\nconst a = () => k;"],
    /k is exported with its present value/,
  ],
  [
    "a mutation has no target",
    ["%%module m\nconst a = () => 1;", "%%mutate a as up\nit + 1", "%%module m\nconst b = () => 1;"],
    /up is not applied to a/,
  ],
  [
    "a cell's own types are wrong",
    ["%%module m\nconst a = (): string => 1;"],
    /tsc --strict will object.*'number' is not assignable/,
  ],
])("it says so when %s", async (_, cells, note) => {
  expect((await exported(cells)).said).toMatch(note);
});

test("it names the data files that are found only from the notebook's folder", async () => {
  const notebook = new TestNotebook();
  notebook.write("data/n.csv", "n\n1\n");
  await notebook.run('%%module m\nconst rows = () => read.csv("data/n.csv");\nconst word = () => "data";');
  expect(await notebook.text("%export app/flow.ts")).toMatch(
    /^The flow names data\/n.csv, which .*working directory/,
  );
});

test.each([
  ["there is no module", [], /nothing to export/],
  ["a node displays", ["%%module m\nfunction a() { return flow; }"], /flow exists only in a notebook/],
  ["a name is unknown", ["%%module m\nfunction a() { return nowhere; }"], /nowhere is not defined/],
  [
    "a changed variable cannot be written",
    ["let f = () => 1;", "f = () => 2;", "%%module m\nconst a = () => f();"],
    /The variable f cannot be exported/,
  ],
])("it writes nothing when %s", async (_, cells, reason) => {
  const notebook = new TestNotebook();
  await notebook.runAll(...cells);
  expect(await notebook.error("%export flow.ts")).toMatch(reason);
  expect(() => readFileSync(join(notebook.directory, "flow.ts"))).toThrow(/ENOENT/);
});
