import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cellflow, writeTestNotebook } from "../cli/cellflow.js";
import { temporaryFolder } from "../magics/notebook.js";
import { Project } from "./project.js";

function projectWithNotebook() {
  const project = new Project(temporaryFolder());
  project.write("notes/lib.ts", "export const two = 2;");
  writeTestNotebook(join(project.directory, "notes/report.ipynb"), [
    '%%module m -i qty=3\nimport { two } from "./lib.js";\nfunction cost(qty: number) { return qty * two; }',
    "%%mutate cost as up\nit + 1",
  ]);
  return { project, run: (line) => cellflow(line.split(" "), { cwd: project.directory }) };
}

test("cellflow export writes a folder that the other commands take", async () => {
  const { project, run } = projectWithNotebook();
  const { code, stdout } = await run("export notes/report.ipynb flows/ --freeze");
  expect({ code, stdout }).toEqual({ code: 0, stdout: "Wrote flows/m.ts\nWrote flows/index.ts\n" });
  expect(readFileSync(join(project.directory, "flows/m.ts"), "utf8")).toContain("pipeOutput(step(_up))");
  project.write("context.ts", 'export { settings as default } from "./flows/index.js";');
  expect(await run("execute flows/ --output-vars cost --context context.ts")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("7"),
  });
});

test.each([
  ["flow.ts", "flow.ts"],
  ["flows/", "flows/index.ts"],
])(
  "a run of %s says which of the notebook's settings it lacks, and takes them from it",
  async (path, context) => {
    const { project, run } = projectWithNotebook();
    writeTestNotebook(join(project.directory, "k.ipynb"), [
      "%%module m -i size=9\nfunction u(size = 5) { return size; }",
    ]);
    await run(`export k.ipynb ${path}`);
    const execute = (flags) => run(`execute ${path} --output-vars u${flags}`);
    expect(await execute(" -i sizee=1")).toMatchObject({
      stdout: "u: 5\n",
      stderr: `The notebook also set size. To run as it did, add --context ${context}.\nNo node takes the input "sizee". Did you mean "size"?\n`,
    });
    expect(await execute(` --context ${context}`)).toMatchObject({ stdout: "u: 9\n", stderr: "" });
  },
);

test("cellflow export fails, also in JSON, rather than replace the user's file", async () => {
  const { project, run } = projectWithNotebook();
  project.write("flow.ts", "// Mine.");
  const { code, stdout } = await run("export notes/report.ipynb flow.ts --json-out");
  expect(code).toBe(1);
  expect(JSON.stringify(JSON.parse(stdout))).toContain("flow.ts was not written by cellflow");
  expect(await run("export flow.ts notes/report.ipynb")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not a notebook"),
  });
});
