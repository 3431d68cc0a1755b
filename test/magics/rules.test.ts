import { describe, expect, test } from "vitest";
import { TestNotebook } from "./notebook.js";

const BASE = `%%module base
function a() { ran("a"); return 1; }
function b(a) { ran("b"); return a * 10; }
function c() { ran("c"); return 5; }`;

async function withBase(...cells) {
  const notebook = new TestNotebook();
  await notebook.runAll(BASE, ...cells);
  return notebook;
}

describe("modules", () => {
  test("form one flow, unless they are isolated", async () => {
    const notebook = await withBase("%%module\nconst d = async ({ b, extra = 2 }) => b + extra");
    expect(await notebook.run("d")).toBe(12);
    expect(
      await notebook.text("%%module alone --isolated --show_results -i b=1\nfunction a(b) { return -b; }"),
    ).toMatch(/a\W+-1/);
    expect(await notebook.run("a")).toBe(1);
    expect(await notebook.error("%%module alone --isolated -x\nfunction e(b) { return b; }")).toMatch(
      /Missing input "b"/,
    );
  });

  test("are replaced whole, and keep their place", async () => {
    const notebook = await withBase(
      "%%mutate a as plus\nit + 1",
      "%%mutate a as twice\nit * 2",
      "%%mutate a as plus\nit + 2",
    );
    expect(await notebook.run("a")).toBe(6);
    expect(await notebook.text("%%module base\nfunction a() { return 2; }")).toBe(
      "base: changed a · removed b, c · now stale: a",
    );
    expect(await notebook.error("b")).toMatch(/b is not defined/);
  });

  test("shadow earlier ones, which come back", async () => {
    const notebook = await withBase();
    expect(await notebook.text("%%module later\nfunction a() { return 7; }")).toContain(
      "a of base shadowed by later",
    );
    await notebook.run(BASE);
    expect(await notebook.run("b")).toBe(70);
    expect(await notebook.text("%drop later")).toContain("a of base no longer shadowed");
    expect(await notebook.run("b")).toBe(10);
  });

  test("can be imported, and are under their name", async () => {
    const notebook = await withBase('import { b as rawB } from "./base"');
    expect(await notebook.run("[rawB(2), base.c()]")).toEqual([20, 5]);
    await notebook.run("%%module base\nfunction b(a) { return -a; }");
    expect(await notebook.run("rawB(2)")).toBe(-2);
  });

  test("have to take another module's node as a parameter, also through a helper", async () => {
    const notebook = await withBase("function peek() { return a; }");
    expect(await notebook.error("%%module m\nfunction d() {\n  return a;\n}")).toMatch(
      /"a" is a node, so it has to be a parameter.*\n.*line 3/,
    );
    expect(await notebook.run("peek()")).toBe(1);
    expect(await notebook.error("%%module m -x\nfunction d() { return peek(); }")).toMatch(
      /"a" is a node, so it has to be a parameter/,
    );
  });

  test("keep the modifiers' names inside @, and the user's own elsewhere", async () => {
    const notebook = await withBase(
      "const value = 100, config = 200;",
      "%%module m\n@mutate(a, { n: value(1) })\nfunction _add(x, n) { return x + n + value + config; }",
    );
    expect(await notebook.run("a")).toBe(302);
  });

  test("fill a parameter from an override, config, a node, an input, its default, then a variable", async () => {
    const notebook = new TestNotebook();
    const read = (...cells) => notebook.runAll(...cells, "f");
    expect(await read('const p = "variable"', "%%module m\nfunction f(p) { return p; }")).toBe("variable");
    expect(await read('%%module m\nfunction f(p = "default") { return p; }')).toBe("default");
    expect(await read("%inputs p=input")).toBe("input");
    expect(await read('%%module\nfunction p() { return "node"; }')).toBe("node");
    expect(await read("%config p=config")).toBe("config");
    expect(await read("%overrides p=override")).toBe("override");
  });

  test("follow a module that they use as a subdag", async () => {
    const inner = (n) =>
      `%%module inner --isolated\n@pipeOutput(step(_add, { n: value(${n}) }))\nfunction out() { return 1; }\nfunction _add(x, n) { return x + n; }`;
    const notebook = new TestNotebook();
    expect(
      await notebook.runAll(
        inner(1),
        "%%module outer\n@subdag(inner)\nfunction total(out) { return out; }",
        "total",
      ),
    ).toBe(2);
    expect(await notebook.runAll(inner(2), "total")).toBe(3);
  });
});

describe("a mutation", () => {
  test("applies once however often it runs, is replaced by an edit, and leaves when dropped", async () => {
    const notebook = await withBase(
      ...Array(10).fill("%%module m\n@mutate(a)\nfunction _inc(x) { return x + 1; }"),
    );
    expect(await notebook.run("b")).toBe(20);
    expect(await notebook.runAll("%%module m\n@mutate(a)\nfunction _inc(x) { return x + 2; }", "b")).toBe(30);
    expect(await notebook.runAll("%drop m", "b")).toBe(10);
    expect(notebook.ran()).toEqual(["a", "b", "b", "b"]);
  });

  test("needs its target at first, and waits for it later", async () => {
    const notebook = await withBase("%%mutate c as m\nit + 1");
    expect(await notebook.error("%%mutate cc as n\nit")).toMatch(
      /no node "cc" for n to mutate\. Did you mean "c"\?/,
    );
    expect(await notebook.text("%drop base")).toContain("m waits for c");
    expect(await notebook.text("%flow")).toContain("waits for c");
    expect(await notebook.runAll(BASE, "c")).toBe(6);
  });

  test("may have the same name as another in its cell", async () => {
    const notebook = await withBase(
      "%%module m\n@mutate(a)\nfunction _s(x) { return x + 1; }\n@mutate(a)\nfunction _s(x) { return x * 3; }",
    );
    expect(await notebook.run("a")).toBe(6);
  });

  test.each([
    ["%%mutate a as m\na + c", [6, 5]],
    ["%%mutate a as m\nconst n = await Promise.resolve(it); n + a // twice", [2, 5]],
    ["%%mutate a, c as m\nit + 1", [2, 6]],
    ["%%mutate a c as m\nit + a", [2, 7]],
    ['// %%mutate a as m\nimport { sep } from "node:path"\nit + sep', ["1/", 5]],
    ["%%mutate a as m -i n=4\n{ sum: it + n }", [{ sum: 5 }, 5]],
  ])("written %j gives %j", async (cell, values) => {
    expect(await (await withBase(cell)).run("[a, c]")).toEqual(values);
  });
});

describe("a cell that fails", () => {
  test.each([
    ["%%module base\nfunction a( {", /SyntaxError/],
    ["%%module base\nfunction a(b) {}\nfunction b(a) {}", /cycle.*a.*b/s],
    ["%%mutate a as m\nit + b", /cycle/],
    ["%%module base\n@config.when(1)\nfunction a() {}", /@config\.when on "a"/],
    ["%%module base\nfunction a() {}\nthrow new Error('top')", /top\n.*line 3/],
    ["%%module base --dispaly\nfunction a() {}", /no flag --dispaly\. Did you mean "--display"\?/],
    ["%%module base -x nope\nfunction a() {}", /no node "nope"/],
    ["%%module base -o nope=1\nfunction a() {}", /no node "nope" to override/],
    ["%%module base\nfunction a() {}\n%show a", /holds only TypeScript/],
    ["%%module ../base\nfunction a() {}", /cannot be a module's name/],
    ["%%module\nconst n = 1", /no function to take its name from/],
    ["%%modul base", /Did you mean %%module/],
    ["%cell_to_module base", /Did you mean %%cell_to_module\?/],
    ["%drop base\n%shwo a", /Did you mean %show\?\n.*line 2/],
    ["%drop base nope", /no module "nope"/],
    ["%drop a", /function of the module "base"/],
    ["%%mutate a\nit", /%%mutate a as NAME/],
    ["%%mutate a as base\nit", /would replace/],
    ["%%mutate a as m\nconst x = it", /end in an expression/],
    ["%inputs a=2", /%overrides a=/],
    ["%config n", /not a setting/],
    ['%config s="open', /closing " is missing/],
  ])("%j is refused, and the flow stays", async (cell, message) => {
    const notebook = await withBase("b");
    const { flow } = notebook.session;
    expect(await notebook.error(cell)).toMatch(message);
    expect(notebook.session.flow).toBe(flow);
    expect(await notebook.run("b")).toBe(10);
    expect(notebook.ran()).toEqual(["a", "b"]);
  });

  test("in a node keeps the module and the values so far", async () => {
    const notebook = await withBase();
    expect(await notebook.error("%%module m -x\nfunction d(b) {\n  return b.x.y;\n}")).toMatch(
      /^NodeError: Node "d" failed: .*\n {2}at In\[2\], line 3, in d/,
    );
    expect(await notebook.text("%flow")).toMatch(/b +base +fresh[^]*d +m +failed/);
  });

  test("for lack of inputs lists them all, with who needs them and near misses", async () => {
    const notebook = await withBase("%inputs rate=1", "%%module m\nfunction d(rat, size) {}");
    expect(await notebook.error("d")).toMatch(
      /2 problems:\n- Missing input "rat", needed by d\. Did you mean "rate"\?\n- Missing input "size"/,
    );
  });
});

describe("in a plain cell", () => {
  test("only the nodes that the code needs are computed", async () => {
    const notebook = await withBase("const later = () => c; ((a) => a)(0); ({ b: 1 }).b");
    expect(notebook.ran()).toEqual([]);
    expect(await notebook.run("later()")).toBe(5);
  });

  test("the latest of a variable and a node wins, and a note says so", async () => {
    const notebook = await withBase();
    expect(await notebook.text("const a = 3")).toContain("a is now your variable");
    expect(await notebook.run("[a, b]")).toEqual([3, 10]);
    expect(await notebook.text("%%module later\nfunction a() { return 4; }")).toContain("a is now the node");
    expect(await notebook.run("a")).toBe(4);
    expect(await notebook.runAll("%drop later", "a")).toBe(3);
  });

  test("a value that the cell itself outdates gets a warning", async () => {
    const notebook = await withBase("let k = 1", "%%mutate a as m\nit * k");
    expect(await notebook.text("k = 2; a")).toContain("a was computed before this cell ran");
    expect(await notebook.run('k = 3; (await flow.execute(["a"])).a')).toBe(3);
  });

  test("magics and code run in the order written", async () => {
    const notebook = await withBase();
    expect(
      await notebook.run(
        "const first = b\n%overrides a=2 // why not\nconst second = b;\n// %overrides --clear\n[first, second, b]",
      ),
    ).toEqual([10, 20, 10]);
  });
});

describe("with cell ids", () => {
  const plus = (name, n) => `%%mutate a as ${name}\nit * 10 + ${n}`;

  test("a renamed module replaces its old self, in its place", async () => {
    const notebook = await withBase();
    await notebook.run(plus("one", 1), { cellId: "1" });
    await notebook.run(plus("two", 2), { cellId: "2" });
    expect(await notebook.text(plus("uno", 1), { cellId: "1" })).toContain("retired one");
    expect(await notebook.run("a")).toBe(112);
  });

  test("a cell that turns plain retires its module, unless it does not parse", async () => {
    const notebook = await withBase();
    await notebook.run(plus("one", 1), { cellId: "1" });
    await notebook.error("it *", { cellId: "1" });
    expect(await notebook.run("a")).toBe(11);
    expect(await notebook.run("a", { cellId: "1" })).toBe(1);
  });

  test("a deleted cell's module falls back to another cell's version, then goes, and that can be undone", async () => {
    const notebook = await withBase();
    for (const n of [1, 2, 3]) await notebook.run(plus("m", n), { cellId: `${n}` });
    expect(await notebook.run("a", { deletedCells: ["3", "2"] })).toBe(11);
    expect(await notebook.text("", { deletedCells: ["1"] })).toMatch(/retired m.*%undo/);
    expect(await notebook.run("a")).toBe(1);
    expect(await notebook.runAll("%undo", "a")).toBe(11);
  });

  test("a cell that is cut, pasted and run keeps its place", async () => {
    const notebook = await withBase();
    await notebook.run(plus("one", 1), { cellId: "1" });
    await notebook.run(plus("two", 2), { cellId: "2" });
    await notebook.run(plus("one", 1), { cellId: "3", deletedCells: ["1"] });
    expect(await notebook.run("a")).toBe(112);
  });

  test("a deleted part leaves the rest of its module", async () => {
    const notebook = new TestNotebook();
    await notebook.run("%%incr_cell_to_module m 10\nfunction y(x) { return x + K; }", { cellId: "1" });
    await notebook.run("%%incr_cell_to_module m 9\nconst K = 2; function x() { return 1; }", { cellId: "2" });
    expect(await notebook.run("y")).toBe(3);
    expect(await notebook.text("%print_module m")).toMatch(/^const K.*\n\nfunction y/);
    expect(await notebook.run("[x, typeof y]", { deletedCells: ["1"] })).toEqual([1, "undefined"]);
  });
});

describe("settings", () => {
  const needsN = (flags = "") => `%%module m ${flags}\nfunction f(n) { return n; }`;

  test("of a module leave with its flag, and the latest wins", async () => {
    const notebook = new TestNotebook();
    expect(await notebook.runAll("%inputs n=1", needsN("-c n=2"), "f")).toBe(2);
    expect(await notebook.runAll("%inputs n=3", "f")).toBe(3);
    expect(await notebook.runAll(needsN("-i n=4"), "f")).toBe(4);
    expect(await notebook.runAll(needsN(), "f")).toBe(3);
    await notebook.run("%inputs --clear n");
    expect(await notebook.error("f")).toMatch(/Missing input "n"/);
  });

  test("give way to a node that is defined later, with a note", async () => {
    const notebook = new TestNotebook();
    await notebook.runAll("%inputs n=1", needsN());
    expect(await notebook.text("%%module\nfunction n() { return 2; }")).toContain("the node n takes over");
    expect(await notebook.run("f")).toBe(2);
  });

  test.each([
    ["n=1.5", 1.5],
    ["n = -2", -2],
    ["n=true", true],
    ['n="1"', "1"],
    ["n='a b // c'", "a b // c"],
    ["n=US", "US"],
    ["n=007", "007"],
    ["n=12345678901234567890", "12345678901234567890"],
    ["n=http://example.com/a?b=c", "http://example.com/a?b=c"],
    ["n=[1, 2]", [1, 2]],
    ['{"n": {"deep": null}}', { deep: null }],
    ["{ n: held.n + 1 }", 8],
    ["held", 7],
  ])("written %s give %j", async (setting, value) => {
    expect(
      await new TestNotebook().runAll("const held = { n: 7 }", needsN(), `%inputs ${setting}`, "f"),
    ).toEqual(value);
  });

  test("come from a Builder, with its modules", async () => {
    const builder = "const own = new Builder().withConfig({ k: 2 }).withModules({ n: (k) => k * 3 })";
    expect(await new TestNotebook().runAll(builder, needsN("-b own"), "f")).toBe(6);
  });
});

test("one line tells what a change did", async () => {
  const notebook = await withBase("[b, c]");
  const edited = BASE.replace("return 1", "return 2");
  expect(await notebook.text(edited)).toBe("base: changed a · now stale: a, b");
  expect(await notebook.text(edited.replace("base", "base -x"))).toBe(
    "base: computed a, b · reused c · no node changed",
  );
});
