import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { playNotebook } from "../../cli/flows/play-notebook.js";
import { writeFiles, type Files } from "./flows.js";

async function play(cells: Files[string], options = {}) {
  const folder = writeFiles({ "flow.ipynb": cells });
  const session = await playNotebook(join(folder, "flow.ipynb"), options);
  return { session, written: readdirSync(folder).filter((name) => name !== "flow.ipynb") };
}

const WITH_EFFECTS = [
  'import { writeFileSync } from "node:fs";\nconst rate = 2\nwriteFileSync("plain", String(rate))\n;[1].length',
  '%%module m -x --show_results\nfunction a(rate: number) { writeFileSync("node", ""); return rate; }',
  "a + 1\n%show a\n%graph -o graph.dot\n%config mode=x",
];

test("only what defines the flow runs: no node, no drawing and no unrelated statement", async () => {
  const { session, written } = await play(WITH_EFFECTS);
  expect(written).toEqual([]);
  expect([...session.flow.graph.nodes.keys()]).toEqual(["a"]);
  expect(session.flow.graph.config).toEqual({ mode: "x" });
  expect(session.evaluator.peek("rate")).toBe(2);
});

test("with allCells everything runs, in the notebook's folder", async () => {
  const before = process.cwd();
  expect((await play(WITH_EFFECTS, { allCells: true })).written).toEqual(["graph.dot", "node", "plain"]);
  expect(process.cwd()).toBe(before);
});

test.each([
  ["assignments", ["let n = 1;", "n += 1;", "for (const k of [1, 2]) n *= k + 1;"]],
  ["changes through a function", ["let n = 1; function bump() { n++; }", "bump(); bump();"]],
  ["changes through an alias", ["const n = [1];", "const other = n;", "other.push(2);"]],
  ["changes through an argument", ["const n = {}; const fill = (o) => { o.k = 1; };", "fill(n)"]],
  ["a node's value", ["%%module first\nfunction base() { return 4; }", "const n = base * 2;"]],
  ["settings from a variable", ["const k = 3;", "%%set_dict given\nn = k + 1", "%inputs given"]],
  [
    "the environment",
    ['process.env.CELLFLOW_TEST = String(process.pid) + "x";', "const n = process.env.CELLFLOW_TEST;"],
  ],
  [
    "undo",
    [
      "%%module f\nfunction n() { return 1; }",
      "%%mutate n as more\nit + 1",
      "%%time\n%%mutate n as most -x\nit * 5",
      "%undo",
    ],
  ],
  [
    "cells that may fail",
    [{ source: "let n = 1;\nn = null.x;\n%inputs n=2", metadata: { tags: ["raises-exception"] } }],
  ],
])("the flow's values are those of a whole run, with %s", async (_, cells) => {
  const values = async (allCells: boolean) => {
    const { session } = await play([...cells, "%%module m\nfunction out(n: unknown) { return n; }"], {
      allCells,
    });
    return session.compute(["out"]);
  };
  const [cut, whole] = [await values(false), await values(true)];
  expect(whole.out).toBeDefined();
  expect(cut).toEqual(whole);
});

test("a cell that fails is named, with its line", async () => {
  await expect(play(["1", "%%module m\nconst x = null.y;"])).rejects.toThrow(/flow\.ipynb, cell 2, line 2/);
});
