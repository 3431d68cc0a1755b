import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { read } from "../../src/io/index.js";
import { cellflow } from "./cellflow.js";
import { cellflowJson, commitAll, git, writeFiles } from "./flows.js";

const SALES = {
  "flows/sales.ts": `import pl from "nodejs-polars";
    export function units() { return pl.Series([1.5, 2]); }
    @config.when({ region: "US" }) function price__us() { return 2; }
    @config.when({ region: "EU" }) function price__eu() { return "3"; }`,
  "flows/totals/revenue.ts": `import type pl from "nodejs-polars";
    export function revenue(units: pl.Series, price: number, rate: number) { return units.mul(price * rate); }`,
  "flows/_shared.ts": "export function noNode(untyped) {}",
  "context.json":
    '{ "HAMILTON_FINAL_VARS": ["units", "revenue"], "config": { "region": "US" }, "inputs": { "rate": 1 } }',
};

test("build --all-configs names the configuration under which a folder fails", async () => {
  const { code, success, result } = await cellflowJson(writeFiles(SALES), "build flows --all-configs");
  expect([code, success, result.modules, result.inputs]).toEqual([1, false, ["sales", "revenue"], ["rate"]]);
  expect(result.problems).toMatchObject([
    { rule: "edge", file: join("flows/totals/revenue.ts"), line: 2, configurations: [{ region: "EU" }] },
  ]);
});

test("batch runs every command, and fails if one does", async () => {
  const commands = [
    "validate flows --output-vars revenue -c region=US",
    "cellflow validate flows --context 'context.json'",
  ];
  const { code, stdout, stderr } = await cellflow(["batch", ...commands], { cwd: writeFiles(SALES) });
  expect(code).toBe(1);
  expect(stderr).toContain('Missing input "rate", needed by revenue');
  expect(stdout).toBe("units, revenue can be computed, by 3 nodes.\n");
});

test("execute saves by the file's ending, and the command line wins over the context", async () => {
  const cwd = writeFiles(SALES);
  const run = (out: string) =>
    cellflow(["execute", "flows", "--context", "context.json", "-i", "rate=10", "--out", out], { cwd });
  await Promise.all(["out/r.csv", "out/r.json", "out/r.parquet"].map(run));
  const expected = { units: [1.5, 2], revenue: [30, 40] };
  expect(JSON.parse(readFileSync(join(cwd, "out/r.json"), "utf8"))).toEqual(expected);
  expect((await read.csv(join(cwd, "out/r.csv"))).toObject()).toEqual(expected);
  expect((await read.parquet(join(cwd, "out/r.parquet"))).toObject()).toEqual(expected);
});

test("a run that fails leaves the earlier file as it was", async () => {
  const cwd = writeFiles({ "f.ts": "export function a() {\n throw new Error('no');\n}", "r.csv": "old" });
  const { code, error } = await cellflowJson(cwd, "execute f.ts --output-vars a --out r.csv");
  expect([code, error.node, error.file]).toEqual([1, "a", "f.ts"]);
  expect(readFileSync(join(cwd, "r.csv"), "utf8")).toBe("old");
  expect(readdirSync(cwd)).toEqual(["f.ts", "r.csv"]);
});

test("a notebook's nodes run in its folder, with its settings and variables", async () => {
  const cwd = writeFiles({
    "books/n.txt": "7",
    "books/b.ipynb": [
      'import { readFileSync } from "node:fs";\nconst scale = 10;\n%inputs add=1 more=2',
      '%%module m\nfunction a(scale: number, add: number, more: number) { return Number(readFileSync("n.txt")) * scale + add + more; }',
    ],
  });
  const { stdout } = await cellflow(["execute", "books/b.ipynb", "--output-vars", "a", "-i", "add=5"], {
    cwd,
  });
  expect(stdout).toMatch(/^a\W+77\n$/);
});

test("stdout holds only JSON, whatever the flow prints, gives or leaves running", async () => {
  const flow = `import pl from "nodejs-polars";
    import { execFileSync } from "node:child_process";
    console.log("loading");
    setInterval(() => {}, 1000);
    export function odd() {
      execFileSync(process.execPath, ["-p", "'child'"], { stdio: "inherit" });
      const frame = pl.DataFrame({ id: ["9007199254740993"] }).select(pl.col("id").cast(pl.Int64));
      return { big: 2n ** 64n, frame, nan: NaN, map: new Map([["k", new Set([undefined])]]), day: new Date(0) };
    }`;
  const { code, result, stdout, stderr } = await cellflowJson(
    writeFiles({ "f.ts": flow }),
    "execute f.ts --output-vars odd",
  );
  expect([code, stderr]).toEqual([0, "loading\nchild\n"]);
  expect(result.values.odd).toMatchObject({
    nan: "NaN",
    map: { k: [null] },
    day: "1970-01-01T00:00:00.000Z",
  });
  expect(stdout).toMatch(/18446744073709551616[^]*9007199254740993/);
});

test.each([
  ["an unknown option", "", "build f.ts --all-config", 2, /Did you mean "--all-configs"/],
  ["an unknown ending", "", "execute f.ts --out r.xlsx", 2, /cannot tell a format/],
  ["a missing file", "", "version ff.ts", 1, /no file or folder ff.ts. Did you mean "f.ts"/],
  ["a syntax error", "function (", "view f.ts", 1, /expected/],
  ["an exit", "process.exit(0);", "version f.ts", 1, /before it had finished/],
  ["a wait without end", "await new Promise(() => {});", "version f.ts", 1, /nothing will settle/],
  [
    "a value within itself",
    "export const a = () => { const x = []; x.push(x); return x; };",
    "execute f.ts --output-vars a",
    1,
    /contains itself/,
  ],
])("%s gives JSON and its exit code", async (_, source, line, exitCode, message) => {
  const { code, success, error } = await cellflowJson(writeFiles({ "f.ts": source }), line);
  expect([code, success]).toEqual([exitCode, false]);
  expect(error.message).toMatch(message);
});

test("view draws what a run uses", async () => {
  const cwd = writeFiles(SALES);
  await cellflow(["view", "flows", "-c", "region=US", "--output-vars", "price", "-o", "g.mmd"], { cwd });
  expect(readFileSync(join(cwd, "g.mmd"), "utf8")).toMatch(/^flowchart(?![^]*revenue)[^]*price/);
});

test("diff compares with a revision, its imports too, and touches neither the index nor the work tree", async () => {
  const cwd = writeFiles({
    ".gitignore": "node_modules",
    "node_modules/one/index.js": "module.exports = 1;",
    "rate.ts": "export const RATE = 1;",
    "flows/a.ts": `import one from "one";\nimport { RATE } from "../rate.js";
      export const a = () => RATE * one;\nexport const b = (a: number) => a;\nexport const same = () => 1;`,
    "flows/gone.ts": "export const gone = (b: number) => b;",
  });
  const commit = commitAll(cwd);
  writeFiles(
    { "rate.ts": "export const RATE = 2;", "flows/new.ts": "export const fresh = (a: number) => a;" },
    cwd,
  );
  rmSync(join(cwd, "flows/gone.ts"));
  const state = () => [
    git(cwd, "--no-optional-locks", "status", "--short"),
    readFileSync(join(cwd, ".git/index")),
  ];
  const before = state();
  const drawing = join(writeFiles({}), "diff.svg");

  const { code, result } = await cellflowJson(join(cwd, "flows"), `diff . --exit-code --view -o ${drawing}`);
  expect(code).toBe(1);
  expect(result).toMatchObject({
    commit,
    added: ["fresh"],
    changed: ["a"],
    removed: ["gone"],
    affected: ["b"],
  });
  expect(
    readFileSync(drawing, "utf8")
      .match(/box node \w+/g)
      ?.sort(),
  ).toEqual(["added", "changed", "removed"].map((change) => `box node ${change}`));
  expect(state()).toEqual(before);
  expect((await cellflowJson(cwd, "diff flows -r nowhere")).error.message).toContain('no commit "nowhere"');
});

test("index verify fails until the maps are written, and shows what differs", async () => {
  const cwd = writeFiles(SALES);
  expect((await cellflow(["index", "generate", "flows"], { cwd })).code).toBe(0);
  expect((await cellflow(["index", "verify", "flows"], { cwd })).code).toBe(0);
  writeFiles({ "flows/zeta.ts": "// Comes last.\n\nexport {};" }, cwd);
  const { code, stdout } = await cellflow(["index", "verify", "flows"], { cwd });
  expect([code, stdout]).toEqual([1, expect.stringContaining("+ └── zeta.ts  Comes last")]);
});
