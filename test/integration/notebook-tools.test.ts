// papermill and jupytext, as their users run them.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readNotebook, textOf } from "../../cli/notebook/ipynb.js";
import { cellflow, writeTestNotebook } from "../cli/cellflow.js";
import { temporaryFolder } from "../magics/notebook.js";
import { jupyterEnvironment, PYTHON } from "./tools.js";

const tagged = (source: string, ...tags: string[]) => ({ source, metadata: { tags } });
const MODULE = `%%cell_to_module m
@config.when({ region: "US" }) function base__us() { return 1; }
@config.when({ region: "EU" }) function base__eu() { return 100; }
function total(base: number, rate = 1) { return base * rate; }`;

test("papermill passes parameters with -p and -f, after cellflow setup papermill", async () => {
  const cwd = temporaryFolder();
  const env = jupyterEnvironment(cwd);
  const python = (...args: string[]) => execFileSync(PYTHON, args, { cwd, env, stdio: "pipe" });
  expect(await cellflow(["setup", "papermill", "--python", PYTHON])).toMatchObject({ code: 0 });
  writeTestNotebook(join(cwd, "in.ipynb"), [
    tagged('const rate = 1, label = "none";\nlet more: unknown;\n%config region=US', "parameters"),
    MODULE,
    "console.log(JSON.stringify([total, label, more]))",
  ]);
  const label = 'a "b" \\ 😀 ${c}\n%drop m';
  writeFileSync(
    join(cwd, "p.yaml"),
    `region: EU\nlabel: ${JSON.stringify(label)}\nmore: { a: [1.5, null, true], day: 2026-03-01, id: 12345678901234567890 }`,
  );
  python(..."-m papermill in.ipynb out.ipynb -p rate 2 -f p.yaml".split(" "));
  const printed = readNotebook(join(cwd, "out.ipynb"))
    .cells.at(-1)
    .outputs.find(({ name }) => name === "stdout");
  expect(JSON.parse(textOf(printed.text))).toEqual([
    200,
    label,
    { a: [1.5, null, true], day: "2026-03-01", id: "12345678901234567890" },
  ]);
  expect(python("-m", "papermill", "--help-notebook", "in.ipynb").toString()).toMatch(/rate.*label/s);
});

const toPercent = (cwd: string) =>
  execFileSync(PYTHON, ["-m", "jupytext", "--to", "ts:percent", "flow.ipynb"], { cwd, stdio: "pipe" });

test("a percent file has the cells that jupytext was given", () => {
  const cwd = temporaryFolder();
  writeTestNotebook(join(cwd, "flow.ipynb"), [
    { cell_type: "markdown", source: "# Title\n\n```mermaid\n%% a remark\n```\n// text" },
    tagged("const rate = 1;\n%config region=US", "parameters", "a [b]"),
    MODULE,
    "// %%mutate total\n  %inputs a=1\n// a comment\nconst text = `\n%s\n`;\n\n\n5\n  % 2",
    { cell_type: "raw", source: "raw\n\ntext" },
    "%%sql name\nselect 1",
    { source: "only(1)", metadata: { title: "A title", active: "ipynb" } },
    "",
    "!echo hi",
  ]);
  toPercent(cwd);
  const cellsOf = (name: string) =>
    readNotebook(join(cwd, name)).cells.map(({ cell_type, source, metadata }) => [
      cell_type,
      textOf(source),
      metadata.tags,
    ]);
  expect(cellsOf("flow.ts")).toEqual(cellsOf("flow.ipynb"));
  writeFileSync(
    join(cwd, "crlf.ts"),
    `\ufeff${readFileSync(join(cwd, "flow.ts"), "utf8").replaceAll("\n", "\r\n")}`,
  );
  expect(cellsOf("crlf.ts")).toEqual(cellsOf("flow.ipynb"));
});

test("every command gives for a percent file what it gives for the notebook", async () => {
  const cwd = temporaryFolder();
  writeTestNotebook(join(cwd, "flow.ipynb"), [
    tagged("%config region=EU", "parameters"),
    MODULE,
    "%%mutate total as more\nit + 1",
    "total",
  ]);
  toPercent(cwd);
  for (const line of [
    "build",
    "validate --output-vars total",
    "execute --output-vars total",
    "version",
    "view -o out.mmd",
    "export out/ --force",
  ]) {
    const [command, ...rest] = line.split(" ");
    const [fromText, fromJson] = [
      await cellflow([command, "flow.ts", ...rest], { cwd }),
      await cellflow([command, "flow.ipynb", ...rest], { cwd }),
    ];
    expect([line, fromText.code, fromText.stdout.replaceAll("flow.ts", "flow.ipynb")]).toEqual([
      line,
      0,
      fromJson.stdout,
    ]);
  }
  expect(await cellflow(["run", "flow.ts", "-p", "rate=2", "-o", "out.ipynb"], { cwd })).toMatchObject({
    code: 0,
  });
  execFileSync(PYTHON, ["-c", "import nbformat; nbformat.validate(nbformat.read('out.ipynb', 4))"], { cwd });
  expect(textOf(readNotebook(join(cwd, "out.ipynb")).cells.at(-1).outputs.at(-1).data["text/plain"])).toBe(
    "201",
  );
  expect(await cellflow(["run", "flow.ts", "-o", "flow.ts"], { cwd })).toMatchObject({ code: 2 });

  const git = (line: string) =>
    execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@b", ...line.split(" ")], {
      cwd,
      stdio: "pipe",
    });
  ["init", "add flow.ts", "commit -m first"].forEach(git);
  writeFileSync(join(cwd, "flow.ts"), readFileSync(join(cwd, "flow.ts"), "utf8").replace("it + 1", "it + 2"));
  expect((await cellflow(["diff", "flow.ts"], { cwd })).stdout).toContain("total");

  mkdirSync(join(cwd, "plain"));
  writeFileSync(join(cwd, "plain/a.ts"), "// %%\nexport const one = () => 1;");
  expect((await cellflow(["execute", "plain/a.ts", "--output-vars", "one"], { cwd })).code).toBe(0);
});
