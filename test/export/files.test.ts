// What an export does to the files at its destination.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { planMaps } from "../../src/index-map/index.js";
import { loadModule } from "../../src/index.js";
import { TestNotebook } from "../magics/notebook.js";

async function started() {
  const notebook = new TestNotebook();
  await notebook.runAll(
    "%%module one\nfunction a() { return 1; }",
    "%%module two\nfunction b(a: number) { return a + 1; }",
  );
  const read = (name) => readFileSync(join(notebook.directory, name), "utf8");
  const edit = (name, change) => notebook.write(name, change(read(name)));
  return { notebook, read, edit, list: (name) => readdirSync(join(notebook.directory, name)) };
}

describe("a file", () => {
  test("that the user wrote is replaced only with --force", async () => {
    const { notebook, read } = await started();
    notebook.write("flow.ts", "// Mine.");
    expect(await notebook.error("%export flow.ts")).toMatch(/flow.ts was not written by cellflow.*--force/);
    expect(read("flow.ts")).toBe("// Mine.");
    expect(await notebook.text("%export flow.ts --force")).toBe("wrote flow.ts");
    expect(read("flow.ts")).toContain("function b(");
  });

  test.each([
    ["code", (text) => text.replace("a + 1", "a + 2")],
    ["a comment", (text) => text.replace("export function b", "// Checked.\nexport function b")],
    ["its end", (text) => `${text}export const more = 1;\n`],
  ])("in which the user edited %s is kept", async (_, change) => {
    const { notebook, read, edit } = await started();
    await notebook.run("%export flow.ts");
    edit("flow.ts", change);
    const edited = read("flow.ts");
    expect(await notebook.error("%export flow.ts")).toContain("has been edited since it was exported");
    expect(read("flow.ts")).toBe(edited);
  });

  test("that was only reformatted is replaced, and one that would not change is not touched", async () => {
    const { notebook, read, edit } = await started();
    await notebook.run("%export flow.ts");
    const first = read("flow.ts");
    edit("flow.ts", (text) => `\uFEFF${text.replaceAll('"', "'").replace(/;?\n/g, "\r\n")}`);
    await notebook.run("%export flow.ts");
    expect(read("flow.ts")).toBe(first);
    const { ino, mtimeMs } = statSync(join(notebook.directory, "flow.ts"));
    await notebook.run("%export flow.ts");
    expect(statSync(join(notebook.directory, "flow.ts"))).toMatchObject({ ino, mtimeMs });
  });

  test("that the flow imports is not replaced, even with --force", async () => {
    const { notebook } = await started();
    notebook.write("lib.ts", "export const k = 1;");
    await notebook.run('%%module three\nimport { k } from "./lib.js";\nfunction c() { return k; }');
    expect(await notebook.error("%export lib.ts --force")).toContain("The flow imports lib.ts");
  });

  test("follows the Prettier settings of its project", async () => {
    const { notebook, read } = await started();
    notebook.write("app/.prettierrc", '{ "singleQuote": true, "semi": false }');
    await notebook.run("%export app/flow.ts");
    expect(read("app/flow.ts")).toContain("from 'cellflow'\n");
  });

  test("may be given from the home folder", async () => {
    const { notebook, read } = await started();
    for (const name of ["HOME", "USERPROFILE"]) vi.stubEnv(name, join(notebook.directory, "home"));
    await notebook.run("%export ~/flow.ts").finally(() => vi.unstubAllEnvs());
    expect(read("home/flow.ts")).toContain("function b(");
  });

  test("has to be TypeScript", async () => {
    const { notebook } = await started();
    expect(await notebook.error("%export flow.js")).toContain("has to end in .ts");
    expect(await notebook.error('%export ""')).toContain("The path is empty");
  });
});

describe("a folder", () => {
  test("has a file per module and a current map, and loses the files of modules that are gone", async () => {
    const { notebook, read, list } = await started();
    notebook.write("flows/mine.ts", "/** My own. */\nexport {};\n");
    await notebook.run("%export flows/");
    expect(read("flows/index.ts")).toMatch(/├── mine.ts +My own\n.*├── one.ts.*\n.*└── two.ts/);
    expect(await notebook.text("%drop two\n%export flows/")).toContain("removed flows/two.ts");
    expect(list("flows")).toEqual(["index.ts", "mine.ts", "one.ts"]);
    expect(planMaps(join(notebook.directory, "flows")).map(({ before, after }) => before === after)).toEqual([
      true,
    ]);
  });

  test("keeps the edited file of a module that is gone", async () => {
    const { notebook, read, edit } = await started();
    await notebook.run("%export flows/");
    edit("flows/two.ts", (text) => text.replace("a + 1", "a + 2"));
    expect(await notebook.text("%drop two\n%export flows/")).toContain("stays because it was edited");
    expect(read("flows/two.ts")).toContain("a + 2");
  });

  test("is not written at all if one of its files is the user's", async () => {
    const { notebook, list } = await started();
    notebook.write("flows/index.ts", "export {};");
    expect(await notebook.error("%export flows/")).toContain("nothing was written");
    expect(list("flows")).toEqual(["index.ts"]);
  });
});

describe("-w", () => {
  test("writes its module, with what that needs from plain cells, each time the cell runs", async () => {
    const { notebook, read } = await started();
    await notebook.runAll("const K = 5;", "%%module three -w\nfunction c(b: number) { return b; }");
    await notebook.run("%%module three -w\nfunction c(b: number) { return b * K; }");
    expect(read("three.ts")).toMatch(/const K = 5;[^]*return b \* K/);
    const module = await loadModule(join(notebook.directory, "three.ts"));
    expect(module.functions.map(({ name }) => name)).toEqual(["c"]);
  });

  test("replaces a file of the user's only once that has been in a cell", async () => {
    const { notebook, read } = await started();
    notebook.write("mine.ts", "export const seven = () => 7;");
    const cell = "%%module mine -w\nconst seven = () => 8;";
    expect(await notebook.error(cell)).toMatch(/mine.ts was not written by cellflow.*%module_to_cell/);
    expect(read("mine.ts")).toContain("7");
    await notebook.runAll("%module_to_cell mine.ts", cell);
    expect(read("mine.ts")).toContain("() => 8");
  });

  test("writes nothing for a cell that fails", async () => {
    const { notebook } = await started();
    await notebook.error("%%module loop -w\nfunction a(b: number) { return b; }");
    expect(existsSync(join(notebook.directory, "loop.ts"))).toBe(false);
  });
});
