// In a process of its own, since the fault is a crash.
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, it } from "vitest";

const project = mkdtempSync(join(tmpdir(), "cellflow-copies-"));
beforeAll(() => {
  for (const name of readdirSync("node_modules").filter((each) => each.startsWith("nodejs-polars")))
    cpSync(join("node_modules", name), join(project, "node_modules", name), { recursive: true });
});
afterAll(() => rmSync(project, { recursive: true }));

const MEETINGS = `
  const ours = pl.DataFrame({ k: [1, 2], a: [3, 4] }), other = theirs.DataFrame({ k: [2], b: [5] });
  const attempt = (work) => { try { return work(); } catch (error) { return error.message; } };
  const flow = new Builder().withModules({ doubled: (frame) => frame.select(theirs.col("b").mul(2)) }).build();
  console.log(JSON.stringify([
    ours.join(other, { on: "k" }).rows(),
    other.join(ours, { on: "k" }).rows(),
    theirs.DataFrame([ours.getColumn("a")]).rows(),
    ours.select(theirs.col("a").add(pl.col("k"))).rows(),
    (await flow.execute(["doubled"], { inputs: { frame: other } })).doubled.rows(),
    attempt(() => ours.lazy().join(other.lazy(), { on: "k" })),
  ]));`;

it.each([
  ["before", 'const theirs = (await import("nodejs-polars")).pl;'],
  ["after", 'pl.Series([1]); const theirs = (await import("nodejs-polars")).pl;'],
])("converts or refuses the values of a copy that is loaded %s ours", (_, loading) => {
  const library = JSON.stringify(pathToFileURL(resolve("dist/src/index.js")));
  const program = `import { Builder, pl } from ${library}; ${loading} ${MEETINGS}`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", program], {
    cwd: project,
    encoding: "utf8",
  });
  expect(JSON.parse(printed)).toEqual([
    [[2, 4, 5]],
    [[2, 5, 4]],
    [[3], [4]],
    [[4], [6]],
    [[10]],
    expect.stringContaining('import { pl } from "cellflow"'),
  ]);
});
