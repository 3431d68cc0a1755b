// cellflow/tslab, inside the real tslab kernel.
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { startSession, temporaryFolder, type Session } from "../kernel/session.js";
import { ROOT, TSLAB } from "./tools.js";

const MARKETING = `
%%cell_to_module marketing --display
function spend(): pl.Series { return pl.Series("spend", [10, 20, 40]); }
function total(spend: pl.Series, bonus = 0) { return spend.sum() + bonus; }`;

const directory = temporaryFolder();
let tslab: Session;
beforeAll(async () => {
  mkdirSync(join(directory, "node_modules"));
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

const cell = (text: string, variables = "{}") =>
  tslab.run(`await cell(${JSON.stringify(text)}, ${variables})`);
const drawn = async (text: string) => (await cell(text)).displays.flatMap(Object.values).join("\n");
const printed = async (expression: string) =>
  (await tslab.run(`await evaluate<number>("${expression}")`)).stdout.trim();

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
  await tslab.run("let rate = 2");
  await cell("%%module\nfunction scaled(total: number) { return total * rate; }", "{ rate }");
  expect(await printed("scaled")).toBe("140");
  await cell("", "{ rate: 3 }");
  expect(await printed("scaled")).toBe("210");
});

it("fails tslab's cell with cellflow's own message, and no frames of its own", async () => {
  const { reply, stderr } = await cell("%show totl");
  expect(reply.status).toBe("error");
  expect(stderr).toContain('Did you mean "total"?');
  expect(stderr).not.toContain("dist/");
  expect((await cell("%typecheck strict")).stderr).toContain("no type checker");
});

it("gives tslab's compiler its types", async () => {
  expect((await tslab.run("await cell(1)")).stderr).toContain("not assignable to parameter of type 'string'");
});

it("goes on after an interrupt", async () => {
  const waiting = "await cell('console.log(1); await new Promise(() => {})')";
  const onMessage = ({ content }) => void (content.name === "stdout" && tslab.kernel.interrupt());
  const run = await tslab.run(waiting, { onMessage });
  expect(run.reply.status).toBe("error");
  expect(await printed("total")).toBe("70");
});

it("says where it works when it is used elsewhere", () => {
  const script = 'require("cellflow/tslab").cell("1").catch((error) => console.log(error.message))';
  expect(execFileSync(process.execPath, ["-e", script], { cwd: directory, encoding: "utf8" })).toContain(
    "only inside the tslab kernel",
  );
});
