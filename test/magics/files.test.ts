// What a node does with files, beyond reading one.
import { expect, test } from "vitest";
import { TestNotebook } from "./notebook.js";

/** Its cells have `fs`, and `at(name)` for a path in its folder. */
async function notebookWith(functions) {
  const notebook = new TestNotebook();
  const at = `const at = (name) => ${JSON.stringify(notebook.directory)} + "/" + name`;
  await notebook.runAll(`import fs from "node:fs"; ${at}`, `%%module m\n${functions}`);
  return notebook;
}

test.each([
  ["lists its folder", 'fs.readdirSync(at("parts")).length', 1, 2],
  ["looks for it", 'fs.existsSync(at("parts/b.txt"))', false, true],
])("a new file outdates a node that %s", async (_, expression, before, after) => {
  const notebook = await notebookWith(`function f() { ran("f"); return ${expression}; }`);
  notebook.write("parts/a.txt", "");
  expect(await notebook.runAll("f", "f")).toBe(before);
  notebook.write("parts/b.txt", "");
  expect([await notebook.run("f"), notebook.ran()]).toEqual([after, ["f", "f"]]);
});

test.each([
  ["changes a file that it read", 'fs.writeFileSync(at("n"), fs.readFileSync(at("n")) + "1")'],
  ["removes a file that it read", 'fs.readFileSync(at("n")); fs.rmSync(at("n"))'],
  ["makes a file that it looked for", 'if (!fs.existsSync(at("new"))) fs.writeFileSync(at("new"), "")'],
  ["shares a log", 'fs.appendFileSync(at("log"), "f"); fs.writeFileSync(at("log"), "f", { flag: "a" })'],
])("a node that %s stays fresh", async (_, body) => {
  const notebook = await notebookWith(`function f() { ran("f"); ${body}; }
    function g() { fs.appendFileSync(at("log"), "g"); }`);
  notebook.write("n", "1");
  await notebook.runAll("f", "g", "f");
  expect(notebook.ran()).toEqual(["f"]);
});

test.each([
  ["writeFileSync", "fs.writeFileSync(path, `v\\n${k}`)"],
  ["writeFile", "await fs.promises.writeFile(path, `v\\n${k}`)"],
  ["writeCSV", "pl.DataFrame({ v: [k] }).writeCSV(path)"],
  ["sinkCSV", "await pl.DataFrame({ v: [k] }).lazy().sinkCSV(path).collect()"],
])("an earlier setting makes %s write its file again", async (_, write) => {
  const notebook =
    await notebookWith(`async function written(k) { ran("written"); const path = at("p.csv"); ${write}; return path; }
    function back(written) { return pl.readCSV(written).row(0)[0]; }`);
  for (const k of [1, 2, 1]) expect(await notebook.runAll(`%inputs k=${k}`, "back", "back")).toBe(k);
  expect(notebook.ran()).toHaveLength(3);
});

test("a node follows a file that it imports as it runs, and the files that this one imports", async () => {
  const notebook = await notebookWith('async function f() { return (await import("./outer.ts")).K; }');
  notebook.write("outer.ts", 'export { K } from "./inner.ts";');
  notebook.write("inner.ts", "export const K = 1;");
  expect(await notebook.run("f")).toBe(1);
  notebook.write("inner.ts", "export const K = 22;");
  expect(await notebook.run("f")).toBe(22);
});

test("a waiting node is not charged with the file that another one opens", async () => {
  const notebook =
    await notebookWith(`async function api() { ran("api"); await new Promise((end) => setTimeout(end, 20)); }
    async function rows() { return (await read.csv(at("d.csv"))).height; }`);
  notebook.write("d.csv", "a\n1\n");
  await notebook.run("[api, rows]");
  notebook.write("d.csv", "a\n1\n2\n");
  expect([await notebook.run("[api, rows]"), notebook.ran()]).toEqual([[undefined, 2], ["api"]]);
});
