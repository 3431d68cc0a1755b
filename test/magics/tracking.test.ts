import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { TestNotebook } from "./notebook.js";

afterEach(() => vi.unstubAllEnvs());

test.each([
  ["require of JSON", 'require("./d/f.json")'],
  ["require of a file that requires it", 'require("./outer.cjs")'],
  [
    "open",
    '{ const fd = fs.openSync(file); try { return fs.readFileSync(fd, "utf8"); } finally { fs.closeSync(fd); } }',
  ],
  ["openAsBlob", "(await fs.openAsBlob(file)).text()"],
  ["lstat", "fs.lstatSync(file).size === 1 ? 1 : 22"],
  ["copyFile", '(fs.copyFileSync(file, folder + ".copy"), fs.readFileSync(folder + ".copy", "utf8"))'],
  [
    "opendir",
    "{ let n = 0; for await (const _ of await fs.promises.opendir(folder)) n++; return n === 1 ? 1 : 22; }",
  ],
])("a node follows a file that it reads through %s", async (_, body) => {
  const notebook = new TestNotebook();
  const file = notebook.write("d/f.json", "1");
  notebook.write("outer.cjs", 'module.exports = require("./d/f.json");');
  await notebook.runAll(
    `import fs from "node:fs"; const [file, folder] = ${JSON.stringify([file, join(file, "..")])};`,
    `%%module m\nconst _get = async () => ${body};\nasync function f() { ran("f"); return Number(await _get()); }`,
  );
  expect([await notebook.runAll("f", "f"), notebook.ran()]).toEqual([1, ["f"]]);
  notebook.write("d/f.json", "22");
  notebook.write("d/g.json", "");
  expect(await notebook.run("f")).toBe(22);
});

test.each([
  ['import { env } from "node:process";', "env.CELLFLOW_T"],
  ['import process from "node:process";', "process.env.CELLFLOW_T"],
  ['import * as p from "process";', "p.env.CELLFLOW_T"],
  ["const { env } = process;", "env.CELLFLOW_T"],
])("a node follows the environment after %s", async (top, expression) => {
  const node = `function f() { return ${expression}; }`;
  for (const cells of [[`%%module m\n${top}\n${node}`], [top, `%%module m\n${node}`]]) {
    const notebook = new TestNotebook();
    vi.stubEnv("CELLFLOW_T", "a");
    expect(await notebook.runAll(...cells, "f")).toBe("a");
    vi.stubEnv("CELLFLOW_T", "b");
    expect(await notebook.run("f")).toBe("b");
  }
});

test("a node follows a global whose name a later cell declares", async () => {
  const cells = [
    '%%module m\nfunction f() { return escape("a b"); }',
    "f",
    'function escape() { return "mine"; }',
    "f",
  ];
  expect(await new TestNotebook().runAll(...cells)).toBe("mine");
});

test.each(["[1]", "Array(1000).fill(0)", "new Float64Array(1000)", "new Map()", "new Date(0)", "{}"])(
  "a node follows a property of %s, enumerable or not",
  async (made) => {
    const notebook = new TestNotebook();
    await notebook.runAll(
      `const list = ${made};`,
      "%%module m\nfunction f() { return [list.k, list.hidden]; }",
      "f",
    );
    expect(await notebook.runAll("list.k = 2", "f")).toEqual([2, undefined]);
    expect(await notebook.runAll('Object.defineProperty(list, "hidden", { value: 3 })', "f")).toEqual([2, 3]);
  },
);
