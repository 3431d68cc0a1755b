import { describe, expect, test } from "vitest";
import { TestNotebook } from "./notebook.js";

const node = (expression) => `%%module m\nfunction f() { ran("f"); return ${expression}; }`;

/** The node's value after `change`, and whether it ran again. */
async function after(setup, expression, change) {
  const notebook = new TestNotebook();
  await notebook.runAll(setup, node(expression), "f");
  notebook.ran();
  return [await notebook.runAll(change, "f"), notebook.ran().length > 0];
}

describe("a node runs again", () => {
  test.each([
    ["a helper's helper", "const g = () => h(); const h = () => 1", "g()", "const h = () => 2", 2],
    [
      "mutual recursion",
      "const k = 1, p = (n) => n ? q(n - 1) : k, q = (n) => p(n)",
      "q(2)",
      "const k = 2",
      2,
    ],
    ["a deep field", "const o = { a: [{ b: 1 }] }", "o.a[0].b", "o.a[0].b = 2", 2],
    ["an alias", "const o = [1], alias = o", "o[0]", "alias[0] = 2", 2],
    ["a Date", "const d = new Date(1)", "+d", "d.setTime(2)", 2],
    ["a Map", "const m = new Map([[1, 1]])", "m.get(1)", "m.set(1, 2)", 2],
    ["a Set's order", "let s = new Set([1, 2])", "[...s][0]", "s = new Set([2, 1])", 2],
    ["a typed array", "const t = new Float64Array(1e5)", "t[5e4]", "t[5e4] = 2", 2],
    ["a number turned text", "let v = 2", "v", 'v = "2"', "2"],
    ["negative zero", "let v = 0", "1 / v", "v = -0", -Infinity],
    ["a cycle", "const o = { n: 1 }; o.self = o", "o.self.n", "o.n = 2", 2],
    ["an instance", "class C { n = 1 }; const c = new C()", "c.n", "c.n = 2", 2],
    [
      "a method's variable",
      "let k = 1; class B { m() { return k } }; class C extends B {}; const c = new C()",
      "c.m()",
      "k = 2",
      2,
    ],
    ["a static field", "class C { static n = 1 }", "C.n", "C.n = 2", 2],
    ["a function's field", "function g() {}", "g.n", "g.n = 2", 2],
    [
      "private state",
      "class C { #n = 1; bump() { return ++this.#n } get n() { return this.#n } }; const c = new C()",
      "c.n",
      "c.bump()",
      2,
    ],
    [
      "a closure's state",
      "const { bump, get } = ((n) => ({ bump: () => ++n, get: () => n }))(1)",
      "get()",
      "bump()",
      2,
    ],
    [
      "what a wrapped function reads",
      "let k = 1; const wrap = (g) => () => g(); const w = wrap(() => k)",
      "w()",
      "k = 2",
      2,
    ],
    ["an opaque object", 'const u = new URL("http://a/1")', "u.pathname", 'u.pathname = "2"', "/2"],
    ["a small frame", "const df = pl.DataFrame({ a: [1] })", "df.height", "df.extend(df)", 2],
    [
      "a large frame's names",
      "const df = pl.DataFrame({ a: new Float64Array(1e5) })",
      "df.columns[0]",
      'df.columns = ["b"]',
      "b",
    ],
    ["a large Series", 'const s = pl.Series("a", new Float64Array(1e5))', "s.sum()", "s.scatter([7], 2)", 2],
    ["an expression", "let e = pl.lit(1)", "pl.select(e).row(0)[0]", "e = pl.lit(2)", 2],
    ["a global", "globalThis.cellflowTest = 1", "globalThis.cellflowTest", "globalThis.cellflowTest = 2", 2],
    [
      "the environment",
      'process.env.CELLFLOW_TEST = "1"',
      "process.env.CELLFLOW_TEST",
      'process.env.CELLFLOW_TEST = "2"',
      "2",
    ],
  ])("after a change to %s", async (_, setup, expression, change, value) => {
    expect(await after(setup, expression, change)).toEqual([value, true]);
  });

  test("when its cell is run again unchanged, while what comes out equal keeps what is downstream", async () => {
    const notebook = new TestNotebook();
    await notebook.runAll(
      node("pl.Series([1])"),
      '%%module\nfunction g(f) { ran("g"); }',
      "g",
      node("pl.Series([1])"),
      "g",
    );
    expect(notebook.ran()).toEqual(["f", "g", "f"]);
  });

  test("every time if it gives an iterator, or is marked so", async () => {
    const notebook = new TestNotebook();
    await notebook.run(
      '%%module m\nfunction* items() { yield 1; }\n@cache({ behavior: "recompute" })\nfunction now() { ran("now"); }',
    );
    expect(await notebook.runAll("[...items, now]", "[...items, now]")).toEqual([1, undefined]);
    expect(notebook.ran()).toEqual(["now", "now"]);
  });

  test.each([
    ["readCSV", "", (path) => `pl.readCSV(${path}).row(0)[0]`],
    ["scanCSV", "", (path) => `pl.scanCSV(${path}).collectSync().row(0)[0]`],
    ["read.csv", "", (path) => `read.csv(${path}).then((df) => df.row(0)[0])`],
    [
      "a LazyFrame in a variable",
      (path) => `const lazy = pl.scanCSV(${path})`,
      () => "lazy.collectSync().row(0)[0]",
    ],
    [
      "readFileSync",
      'import { readFileSync } from "node:fs"',
      (path) => `+readFileSync(${path}, "utf8").slice(2)`,
    ],
    [
      "fs.promises",
      'import fs from "fs"',
      (path) => `fs.promises.readFile(${path}).then((bytes) => +String(bytes).slice(2))`,
    ],
    [
      "a URL",
      'import * as fs from "node:fs/promises"',
      (path) => `fs.readFile(new URL("file://" + ${path}), "utf8").then((text) => +text.slice(2))`,
    ],
    [
      "a stream",
      'import { createReadStream } from "node:fs"',
      (path) => `createReadStream(${path}).toArray().then(([bytes]) => +String(bytes).slice(2))`,
    ],
    ["require", "", (path) => `+require("node:fs").readFileSync(${path}, "utf8").slice(2)`],
    ["the module's top level", "", (path) => `K; } const K = pl.readCSV(${path}).row(0)[0]; {`],
  ])("when a file that it reads through %s changes", async (_, setup, expression) => {
    const notebook = new TestNotebook();
    const path = JSON.stringify(notebook.write("data.csv", "a\n1\n"));
    const first = typeof setup === "string" ? setup : setup(path);
    expect(await notebook.runAll(first, node(expression(path)), "f", "f")).toBe(1);
    notebook.write("data.csv", "a\n22\n");
    expect(await notebook.run("f")).toBe(22);
    expect(notebook.ran()).toEqual(["f", "f"]);
  });

  test("when a function that it imports changes, and not for the rest of the file", async () => {
    const notebook = new TestNotebook();
    const write = (used, other) =>
      notebook.write(
        "lib.ts",
        `const K = ${used};\nexport const used = () => K;\nexport const other = () => ${other};`,
      );
    write(1, 1);
    await notebook.runAll(`${node("used()")}\nimport { used } from "./lib";`, "f");
    write(1, 22);
    expect([await notebook.run("f"), notebook.ran()]).toEqual([1, ["f"]]);
    write(333, 22);
    expect(await notebook.run("f")).toBe(333);
  });

  test("when a variable that its module's top level read changes", async () => {
    const notebook = new TestNotebook();
    await notebook.runAll(
      "let k = 1, runs = 0",
      `${node("TWICE")}\nconst TWICE = k * 2; runs++;`,
      "f",
      "f",
      "k = 2",
    );
    expect(await notebook.text("f")).toBe("m ran again, because its top level uses k, which changed");
    expect(await notebook.run("[f, runs]")).toEqual([4, 2]);
  });
});

describe("a node is reused", () => {
  test.each([
    [
      "comments, spacing, quotes and types",
      "const g = () => 'a'",
      "g()",
      'const g = (): string =>\n  /* same */ "a" as string',
    ],
    ["an equal value", "let o = { a: [new Date(1)] }", "o.a.length", "o = { a: [new Date(1)] }"],
    [
      "an equal large frame",
      "let df = pl.DataFrame({ a: new Float64Array(1e5) })",
      "df.height",
      "df = pl.DataFrame({ a: new Float64Array(1e5) })",
    ],
    ["a variable that it does not reach", "let k = 1, other = 1", "k", "other = 2"],
    [
      "a cell that leaves its opaque object alone",
      'const u = new URL("http://a/1"), xs = []',
      "u.pathname",
      "xs.push(1)",
    ],
    ["its own counting of runs", "let runs = 0; const log = []", "(runs++, log.push(0), 1)", "runs"],
    ["an import of what was at hand", "", "pl.Series([1]).sum()", 'import pl from "nodejs-polars"'],
  ])("after %s", async (_, setup, expression, change) => {
    expect((await after(setup, expression, change))[1]).toBe(false);
  });

  test.each([
    ["for (i; ; ) break;", "for (; i; ) break;"],
    ["const { i: j } = {};", "const { j = i } = {};"],
    ["i++;", "i--;"],
    ["String.raw`\\n`;", "String.raw`\n`;"],
    ["return\ni", "return i"],
    ["i?.a.b;", "(i?.a).b;"],
  ])("not between %j and %j", async (one, other) => {
    const notebook = new TestNotebook();
    const cell = (code) => `%%module m\nfunction f(i = { a: {} }) { ran("f"); ${code} }`;
    await notebook.runAll(cell(one), "f", cell(other), "f");
    expect(notebook.ran()).toEqual(["f", "f"]);
  });
});

describe("a change in place", () => {
  test.each([
    ["[3, 1]", "it.push(0); it.sort()", "x.join()", "3,1", "0,1,3"],
    ["({ deep: { n: 1 } })", "it.deep.n++", "x.deep.n", 1, 2],
    ["new Map([[1, [1]]])", "it.get(1).push(2)", "x.get(1).length", 1, 2],
    ["new Box()", "it.n++", "x instanceof Box && x.n", 1, 2],
    ["Uint8Array.of(1)", "it[0]++", "x[0]", 1, 2],
    ["pl.DataFrame({ a: [1] })", "it.extend(it.clone())", "x.height", 1, 2],
    ["({ s: pl.Series([1]) })", "it.s.append(it.s.clone())", "x.s.length", 1, 2],
  ])("to %s harms neither siblings nor later runs", async (made, change, measure, original, changed) => {
    const notebook = new TestNotebook();
    const source = `%%module m\nfunction source() { return ${made}; }\nfunction spoiler(source) { const it = source; ${change}; return it; }\nfunction sibling(spoiler, source) { return source; }`;
    await notebook.runAll("class Box { n = 1 }", source, `{ const it = source; ${change} }`);
    for (let round = 0; round < 2; round++) {
      expect(
        await notebook.run(`%recompute spoiler sibling\n[source, sibling, spoiler].map((x) => ${measure})`),
      ).toEqual([original, original, changed]);
    }
  });

  test("to a variable that a node returned does not alter its remembered value", async () => {
    expect(
      await new TestNotebook().runAll(
        "const xs = [1]",
        node("xs"),
        "f",
        "const old = xs; old.push(2)",
        "const xs = [1]",
        "f",
      ),
    ).toEqual([1]);
  });
});
