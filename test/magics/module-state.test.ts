import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { TestNotebook } from "./notebook.js";

const warnings: string[] = [];
beforeEach(() => {
  warnings.length = 0;
  vi.spyOn(console, "warn").mockImplementation((text) => void warnings.push(text));
});
afterEach(() => vi.restoreAllMocks());

const SWEEP =
  "const out = []; for (const q of [2, 3, 4]) out.push((await flow.execute(['top'], { inputs: { q } })).top); out";

test.each([
  ["an array", "const xs = [1, 2, 3]", "xs.reverse()[0]"],
  ["an alias", "const xs = [1, 2]; const _grow = (list) => list.push(0)", "_grow(xs)"],
  ["a nested record", "const rows = [{ n: 2 }]", "rows.map((row) => ++row.n)[0]"],
  ["a new key", "const o = { a: 1, b: 1 }", "(o[q] = 1, Object.keys(o).length)"],
  ["a counter", "let n = 2", "++n"],
  ["a swap", "let a = 1, b = 3", "([a, b] = [b, a], a)"],
  ["a Map", "const m = new Map([[0, [0]], [1, 1]])", "m.set(q, q).size"],
  ["a Set", "const s = new Set([0, 1])", "s.add(q).size"],
  ["a Date", "const d = new Date(2)", "d.setTime(+d + 1)"],
  ["a typed array", "const t = Float64Array.of(2)", "++t[0]"],
  ["a global pattern", "const re = /a/g", '(re.test("bbaaaa"), re.lastIndex)'],
  ["an instance", "class C { n = 2; bump() { return ++this.n } } const c = new C()", "c.bump()"],
  ["a static field", "class C { static n = 2 }", "++C.n"],
])("each run of a node finds %s as the top level left it", async (_, top, expression) => {
  const module = `%%module m\n${top};\nfunction top(q) { return ${expression} * q; }`;
  expect(await new TestNotebook().runAll(module, SWEEP)).toEqual([6, 9, 12]);
  expect(warnings).toEqual([]);
});

test("a node that returns its module's variable gives it with its changes, and one that throws leaves none", async () => {
  const notebook = new TestNotebook();
  await notebook.run(
    "%%module m\nconst xs = [1];\nfunction f() { xs.push(2); return xs; }\nfunction bad() { throw xs.push(9); }",
  );
  await notebook.error("bad");
  expect(await notebook.run("f")).toEqual([1, 2]);
});

test("async nodes that share a variable do not see each other's changes", async () => {
  const node = (name) =>
    `async function ${name}() { xs.push("${name}"); await new Promise(setImmediate); return xs.join(); }`;
  const module = `%%module m\nconst xs = [];\n${node("a")}\n${node("b")}\nfunction c() { return xs.length; }`;
  expect(await new TestNotebook().runAll(module, "[a, b, c]")).toEqual(["a", "b", 0]);
});

test("a file that a module keeps in a variable counts for each node that uses it, also on disk", async () => {
  const notebook = new TestNotebook();
  const path = notebook.write("a.txt", "old");
  const cells = [
    `%cache on ${notebook.directory}/cache`,
    `%%module m
     import { readFileSync } from "node:fs";
     let text;
     const _text = () => (text ??= readFileSync(${JSON.stringify(path)}, "utf8"));
     function a() { return _text(); }
     function b() { return _text() + "!"; }`,
    "[a, b]",
  ];
  expect(await notebook.runAll(...cells)).toEqual(["old", "old!"]);
  notebook.write("a.txt", "newer");
  expect(await notebook.run("[a, b]")).toEqual(["newer", "newer!"]);
  expect(await new TestNotebook(notebook.directory).runAll(...cells)).toEqual(["newer", "newer!"]);
});

test("a value that rests on what a node left in a plain cell's variable is not stored on disk", async () => {
  const notebook = new TestNotebook();
  const cells = [
    `%cache on ${notebook.directory}/cache`,
    "let first;",
    "%%module m\nfunction f(q) { return (first ??= q); }",
  ];
  expect(await notebook.runAll(...cells, "%inputs q=1\nf", "%inputs q=2\nf")).toBe(1);
  expect(await new TestNotebook(notebook.directory).runAll(...cells, "%inputs q=2\nf")).toBe(2);
});

test("a node that writes a variable for another to read is told that this is undone", async () => {
  const module = "%%module m\nlet n = 0;\nfunction a() { n = 5; }\nfunction b(a) { return n; }";
  expect(await new TestNotebook().runAll(module, "b")).toBe(0);
  expect(warnings).toEqual([expect.stringContaining('What "a" did to n is undone')]);
});

test.each([
  ["a closure", "const next = ((n) => () => ++n)(2)", "next()"],
  ["a private field", "class C { #n = 2; next() { return ++this.#n } } const next = new C()", "next.next()"],
])("state in %s gets a warning", async (_, top, expression) => {
  await new TestNotebook().runAll(
    `%%module m\n${top};\nfunction top(q) { return ${expression} * q; }`,
    SWEEP,
  );
  expect(warnings).toEqual([expect.stringContaining('"top" uses next, whose changes cannot be undone')]);
});

test("the items of a fan-out do not see each other's changes", async () => {
  const module = `%%module m
    const seen = [];
    @parallelizable() function item() { return [1, 2, 3]; }
    async function own(item) { seen.push(item); await new Promise(setImmediate); return seen.join(); }
    @collect("own") function all(own) { return own; }`;
  expect(await new TestNotebook().runAll(module, "all")).toEqual(["1", "2", "3"]);
});

test("an async node does not see what a running one did through another name", async () => {
  const module = `%%module m
    const xs = [];
    const _grow = (list) => list.push(0);
    async function a() { return _grow(xs); }
    async function b() { return _grow(xs); }`;
  expect(await new TestNotebook().runAll(module, "[a, b]")).toEqual([1, 1]);
});

test("an export says that it keeps the state which the notebook undoes", async () => {
  const notebook = new TestNotebook();
  await notebook.runAll("%%module m\nlet calls = 0;\nfunction a() { return ++calls; }", "%export flow.ts");
  expect(await notebook.textOf(2)).toContain("A function of m changes calls.");
});

test("runs that overlap leave nothing behind", async () => {
  const module = `%%module m
    const xs = [];
    async function f(q) { xs.push(q); await new Promise(setImmediate); }
    function left() { return xs; }`;
  const both = 'await Promise.all([1, 2].map((q) => flow.execute(["f"], { inputs: { q } })))';
  expect(await new TestNotebook().runAll(module, both, "left")).toEqual([]);
});
