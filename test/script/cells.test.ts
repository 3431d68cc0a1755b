import { describe, expect, test } from "vitest";
import { TestNotebook } from "../magics/notebook.js";

describe("a plain cell", () => {
  test.each([
    ["1 + 1", 2],
    ["const a: number = await Promise.resolve(3); a", 3],
    ["Promise.resolve(4)", 4],
    ["{ a: 1 }", { a: 1 }],
    ["const a = 1", undefined],
    ["5 as number", 5],
    ["5 as number\n;", 5],
    ["[1, 2] satisfies number[] // note", [1, 2]],
    ["(() => <T>(x: T) => x)()(6)!", 6],
    ["<number>(<unknown>7)", 7],
    ["enum E { A, B = A + 5 }\nE.B", 5],
    ["namespace N { export const x = `a\nb`; }\nN.x", "a\nb"],
    ["class P { constructor(private a: number) {} get() { return this.a; } }\nnew P(8).get()", 8],
    [
      "const twice = (m) => () => 2 * m();\nclass C { @twice f() { return 2; } accessor g = 5; }\nnew C().f() + new C().g",
      9,
    ],
    ["const log = []; { using r = { [Symbol.dispose]: () => log.push(2) }; log.push(1); }\nlog", [1, 2]],
    ['import path = require("node:path"); path.sep', "/"],
    ["export const a = 1; export default function () {}\nexport type T = 1; a", 1],
    ["typeof nowhere", "undefined"],
    ["function f(x: string): 1; function f(x) { return this; }\nf()", undefined],
    ["declare const Math: any; Math.abs(-1)", 1],
    ["const total = 7\nconst b = 4\ntotal\n%b", 3],
    ["const flow = 4; (7\n%flow)", 3],
    ["`\n%show a\n`", "\n%show a\n"],
    ["/*\n%show a\n*/ 1", 1],
    ["// %s is no magic\n1", 1],
  ])("%j gives %j", async (code, value) => {
    expect(await new TestNotebook().run(code)).toEqual(value);
  });

  test("can declare a const, a class and an import again", async () => {
    const notebook = new TestNotebook();
    const cell = (n) =>
      `import { ${n ? "sep" : "delimiter"} as s } from "node:path"; const x = ${n}; class C { n = x; }`;
    expect(await notebook.runAll(cell(0), cell(1), "[s, x, new C().n]")).toEqual(["/", 1, 1]);
  });

  test("has functions that see a later declaration, and variables that later cells can assign", async () => {
    const notebook = new TestNotebook();
    expect(
      await notebook.runAll(
        "const k = 1; let n = 0; const f = () => ({ k, n: ++n })",
        "const k = 2; n = 10",
        "f()",
      ),
    ).toEqual({ k: 2, n: 11 });
    expect(await notebook.error("k = 3")).toMatch(/Assignment to constant/);
  });

  test("that fails keeps what it declared before the failure, and the old values of the rest", async () => {
    const notebook = new TestNotebook();
    await notebook.run("const a = 1, b = 1; var c = 1;");
    await notebook.error("const a = 2; null.x; const b = 2, d = 2; var c = 2;");
    expect(await notebook.run("[a, b, c, typeof d]")).toEqual([2, 1, 1, "undefined"]);
  });

  test("puts nothing on globalThis", async () => {
    const notebook = new TestNotebook();
    expect(
      await notebook.runAll("var process = 1; function Map() {}", "[process, typeof globalThis.process]"),
    ).toEqual([1, "object"]);
  });

  test("does not await a promise that it puts aside", async () => {
    expect(
      await new TestNotebook().notebook.run({ code: "let p; p = new Promise(() => {})", label: "In[1]" }),
    ).toEqual({ value: expect.any(Promise) });
  });

  test("can put modifiers on its own functions", async () => {
    const cell = `@pipeOutput(step((x) => x + 1).named("inc"))\nconst a = () => 1\nawait new Builder().withModules(a).build().execute(["a"])`;
    expect(await new TestNotebook().run(cell)).toEqual({ a: 2 });
  });
});

describe("an error", () => {
  test("names the user's cells and lines, and no frame of ours", async () => {
    const notebook = new TestNotebook();
    await notebook.run(
      "enum E {\n  A,\n}\ninterface I {\n}\nfunction boom(): void {\n  throw new RangeError('no');\n}",
    );
    expect((await notebook.error("%config\n\nboom()")).split("\n").slice(0, 5)).toEqual([
      "RangeError: no",
      "  at In[1], line 7, in boom",
      "      throw new RangeError('no');",
      "  at In[2], line 3",
      "      boom()",
    ]);
    expect(await notebook.error("boom()")).not.toMatch(/src\/script|magics\/[a-z-]+\.ts.*run[A-Z]/);
  });

  test.each([
    ["1\nconst = 2", /^SyntaxError: .*\n {2}at In\[2\], line 2/],
    ["let z\nlet z", /^SyntaxError: .*already been declared\n {2}at In\[2\], line 2/],
    ["totl", /^ReferenceError: totl is not defined\. Did you mean "total"\?/],
    ["total()", /^TypeError: total is not a function/],
    ["total.x.y()", /reading 'y'/],
    ["nowhere = 1", /nowhere is not defined/],
    ['throw "text"', /^Uncaught: text/],
    ['import { nope } from "node:path"; nope', /"node:path" has no export "nope"/],
    ['import x from "./absent"', /Cannot find the file "\.\/absent"/],
    ['import x from "@absent/package/deep"', /%npm install @absent\/package`/],
    ["function f() {\n  @tag({}) function g() {}\n}", /top-level function\.\n {2}at In\[2\], line 2/],
    ["@tag({}) const x = 1", /above one named function/],
    [`${"(".repeat(50_000)}1${")".repeat(50_000)}`, /nested too deeply/],
    [`${"1+".repeat(200_000)}1`, /nested too deeply/],
    [" ".repeat(20_000_000) + "1", /longer than 20,000,000 characters/],
  ])("is clear for case %#", async (code, message) => {
    const notebook = new TestNotebook();
    await notebook.run("const total = 1");
    expect(await notebook.error(code)).toMatch(message);
  });
});

describe("imports", () => {
  test("of TypeScript, ESM, CommonJS, JSON and packages resolve from the notebook's folder", async () => {
    const notebook = new TestNotebook();
    notebook.write(
      "lib/index.ts",
      'export * from "./one.js"; export { default as two } from "./two.mjs"; export type { T } from "./none";',
    );
    notebook.write("lib/one.ts", 'import { Only } from "./types-only"; export const one: Only = 1;');
    notebook.write("lib/two.mjs", "export default 2");
    notebook.write("three.cjs", "exports.three = 3");
    notebook.write("four.json", '\uFEFF{ "four": 4 }');
    notebook.write("node_modules/cjs/index.js", "Object.assign(module.exports, { five: 5 })");
    notebook.write(
      "node_modules/esm/package.json",
      '{ "type": "module", "exports": { "import": "./main.js" } }',
    );
    notebook.write("node_modules/esm/main.js", "export const six = 6");
    const cell = `import { one, two } from "./lib"; import { three } from "./three.cjs"; import data from "./four.json" with { type: "json" };
      import { five } from "cjs"; [one, two, three, data.four, five, (await import("esm")).six]`;
    expect(await notebook.run(cell)).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test("of polars give the one copy, even where the folder has another", async () => {
    const notebook = new TestNotebook();
    notebook.write("node_modules/nodejs-polars/index.js", "module.exports = {}");
    expect(
      await notebook.run(
        'import own from "nodejs-polars"; [own === pl, require("nodejs-polars").default === pl]',
      ),
    ).toEqual([true, true]);
  });

  test("follow a file as it changes, breaks and is mended", async () => {
    const notebook = new TestNotebook();
    notebook.write("outer.ts", 'import { n } from "./inner"; export const twice = n * 2;');
    notebook.write("inner.ts", "export const n = 1;");
    expect(await notebook.run('import { twice } from "./outer"; twice')).toBe(2);
    notebook.write("inner.ts", "export const n = ;");
    expect(await notebook.error("twice")).toMatch(/SyntaxError.*\n.*inner\.ts, line 1/);
    notebook.write("inner.ts", "export const n = 30;");
    expect(await notebook.run("twice")).toBe(60);
  });

  test("may be circular", async () => {
    const notebook = new TestNotebook();
    notebook.write(
      "even.ts",
      'import { odd } from "./odd"; export function even(n) { return n === 0 || odd(n - 1); }',
    );
    notebook.write(
      "odd.ts",
      'import { even } from "./even"; export function odd(n) { return n !== 0 && even(n - 1); }',
    );
    expect(await notebook.run('import { even } from "./even"; even(10)')).toBe(true);
  });

  test("read a file that was saved as UTF-16", async () => {
    const notebook = new TestNotebook();
    notebook.write("wide.ts", Buffer.from('\uFEFFexport const s = "é";\r\n', "utf16le"));
    expect(await notebook.run('import { s } from "./wide"; s')).toBe("é");
  });
});

test.each([
  "await gate; steps.push(1)",
  "try { await gate.then(() => Promise.reject(1)) } catch { steps.push(1) }",
  "for await (const step of (async function* () { yield await gate; })()) steps.push(step)\nsteps.push(2)",
])("an interrupted cell does not carry on when what it awaits arrives: %s", async (code) => {
  const notebook = new TestNotebook();
  await notebook.run("const steps = []; let open; const gate = new Promise((resolve) => (open = resolve));");
  const interrupt = new AbortController();
  const failure = notebook.error(code, { signal: interrupt.signal });
  await new Promise(setImmediate);
  interrupt.abort(new Error("stopped"));
  expect(await failure).toContain("stopped");
  expect(await notebook.run("open(1); await new Promise(setImmediate); steps")).toEqual([]);
});
