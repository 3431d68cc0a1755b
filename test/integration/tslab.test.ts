// cellflow/tslab, inside the real tslab kernel.
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { blocksOf } from "../docs/blocks.js";
import { startSession, temporaryFolder, type CellRun, type Session } from "../kernel/session.js";
import { startTypedSession } from "../kernel/types/session.js";
import { ROOT, TSLAB } from "./tools.js";

const MARKETING = `
%%cell_to_module marketing --display
function spend(): pl.Series { return pl.Series("spend", [10, 20, 40]); }
function total(spend: pl.Series, bonus = 0) { return spend.sum() + bonus; }`;

const directory = temporaryFolder();
let tslab: Session;
beforeAll(async () => {
  mkdirSync(join(directory, "node_modules"));
  symlinkSync(join(ROOT, "node_modules/@types"), join(directory, "node_modules/@types"), "junction");
  symlinkSync(ROOT, join(directory, "node_modules/cellflow"), "junction");
  const spec = { argv: [process.execPath, TSLAB, "kernel", "--config-path", "{connection_file}"] };
  tslab = await startSession({ spec, cwd: directory, transport: "tcp" });
  expect(tslab.kernel.info.implementation).toBe("tslab");
  expect(await tslab.run('import { cell, evaluate } from "cellflow/tslab";')).toMatchObject({ stderr: "" });
});
afterAll(async () => {
  await tslab.stop();
  rmSync(directory, { recursive: true });
});

/** For a moment after a cell fails, tslab turns away further ones. */
async function attempt(...request: Parameters<Session["run"]>): Promise<CellRun> {
  const run = await tslab.run(...request);
  return run.reply.status === "abort" ? sleep(100).then(() => attempt(...request)) : run;
}

async function succeed(code: string): Promise<CellRun> {
  const run = await attempt(code);
  expect(run, code).toMatchObject({ stderr: "", reply: { status: "ok" } });
  return run;
}

const call = (text: string, variables = "{}") => `await cell(${JSON.stringify(text)}, ${variables})`;
const cell = (text: string, variables?: string) => succeed(call(text, variables));
const drawn = async (text: string) => (await cell(text)).displays.flatMap(Object.values).join("\n");
const printed = async (expression: string) =>
  (await succeed(`await evaluate<number>("${expression}")`)).stdout.trim();

it("draws graphs, tables and charts through tslab's display", async () => {
  expect(await drawn(MARKETING)).toMatch(/added[^]*<svg[^]*total/);
  expect(await drawn("%show spend")).toMatch(/<table[^]*40/);
  const { displays } = await cell("chart(spend)");
  expect(displays.flatMap(Object.keys)).toEqual([expect.stringMatching(/^image\//)]);
});

it("keeps the flow from cell to cell, and updates what is watched", async () => {
  await cell("%watch total");
  const { messages } = await cell("%%mutate spend as doubled\nit.mul(2)");
  const updates = messages.filter(({ header }) => header.msg_type === "update_display_data");
  expect(JSON.stringify(updates.at(-1)?.content)).toContain("140");
  expect(await printed("total")).toBe("140");
  await cell("%undo");
  expect(await printed("total")).toBe("70");
});

it("takes tslab's variables, and recomputes when they change", async () => {
  await succeed("let rate = 2");
  await cell("%%module\nfunction scaled(total: number) { return total * rate; }", "{ rate: rate }");
  expect(await printed("scaled")).toBe("140");
  await cell("", "{ rate: 3 }");
  expect(await printed("scaled")).toBe("210");
});

it("fails tslab's cell with cellflow's own message, and no frames of its own", async () => {
  const { reply, stderr } = await attempt(call("%show totl"));
  expect(reply.status).toBe("error");
  expect(stderr).toContain('Did you mean "total"?');
  expect(stderr).not.toContain("dist/");
  expect((await attempt(call("%typecheck strict"))).stderr).toContain("no type checker");
});

it("gives tslab's compiler its types", async () => {
  expect((await attempt("await cell(1)")).stderr).toContain("not assignable to parameter of type 'string'");
});

it("goes on after an interrupt", async () => {
  const waiting = "await cell('console.log(1); await new Promise(() => {})')";
  const onMessage = ({ content }) => void (content.name === "stdout" && tslab.kernel.interrupt());
  const run = await attempt(waiting, { onMessage });
  expect(run.reply.status).toBe("error");
  expect(await printed("total")).toBe("70");
});

it("runs the examples in the manual", async () => {
  const examples = blocksOf("docs/tslab.md").filter(({ language }) => language === "typescript");
  let last = "";
  for (const { code } of examples) last = (await succeed(code)).stdout.trim();
  expect(examples.at(-1)!.code).toContain(`// => ${last}\n`);
});

const TSLAB_NOTEBOOK = [
  'import * as tslab from "tslab"; import { display as shown } from "tslab";',
  'for (const form of ["html", "markdown", "latex", "svg", "text"] as const) tslab.display[form](`<${form}>`);',
  'for (const form of ["png", "jpeg", "gif", "pdf"] as const) shown[form](new Uint8Array([1, 2, 3]));',
  'shown.raw("text/csv", "a,b"); require("tslab").display.raw("image/webp", Buffer.from("ab"));',
  'const live = tslab.newDisplay(); live.text("first");',
  'live.html("second");',
  "/** @module shapes */\nexport interface Box { side: number }\nexport const area = (box: Box) => box.side ** 2;",
  'import { area, Box } from "./shapes"; const box: Box = { side: 3 }; console.log(area(box));',
  "/**\n * Anew.\n * @module shapes\n */\nexport default function twice(n: number) { return n * 2; }",
  'import twice from "./shapes"; console.log(twice(await Promise.resolve(4)));',
  'enum Size { S, M } namespace Unit { export const name = "cm"; } class Tag { constructor(public size: Size) {} }',
  'import * as path from "path"; console.log(new Tag(Size.M), Size[0], Unit.name, path.basename("a/b"));',
  "const box = 1; let count = 0; function next() { return ++count; }",
  "next(); console.log(box, count, Object.keys(tslab.versions));",
];

it("a notebook written for tslab gives the same outputs in cellflow's kernel, and no warning", async () => {
  const ours = await startTypedSession();
  onTestFinished(() => ours.stop());
  const outputsOf = ({ messages }: CellRun) =>
    messages.flatMap(({ header: { msg_type }, content: { data } }) =>
      msg_type.endsWith("display_data") ? [{ msg_type, data }] : [],
    );
  for (const code of TSLAB_NOTEBOOK) {
    const [theirs, own] = [await succeed(code), await ours.run(code)];
    expect(own, code).toMatchObject({ error: undefined, stdout: theirs.stdout });
    if (!code.includes("@module")) expect(outputsOf(own), code).toMatchObject(outputsOf(theirs));
  }
  expect(await ours.warnings()).toEqual([]);
});

it("says where it works when it is used elsewhere", () => {
  const script = 'require("cellflow/tslab").cell("1").catch((error) => console.log(error.message))';
  expect(execFileSync(process.execPath, ["-e", script], { cwd: directory, encoding: "utf8" })).toContain(
    "only inside the tslab kernel",
  );
});
