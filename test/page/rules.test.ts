import { describe, expect, test } from "vitest";
import { TestPage } from "./page.js";

const SHOP = '%%module shop\nfunction price() { ran("price"); return 10; }\nfunction rent() { return 3; }';
const PLUS = "%%mutate price as plus\nit + 5";
const TWICE = "%%mutate price as twice\nit * 2";

describe("order", () => {
  test("a cell sees the cells down to it, and says that one below changes its node", async () => {
    const page = await TestPage.ran(SHOP, "%show price", TWICE, "%show price");
    expect(await page.text(2)).toContain("cells above show price without this");
    await page.runAll();
    expect([await page.shown(1), await page.shown(3)]).toEqual(["price: 10", "price: 20"]);
    expect(await page.text(1)).toContain("A cell below changes price");
    expect(await page.text(3)).not.toContain("below");
    expect(await page.states()).toBe("fresh fresh fresh fresh");
  });

  test("dragging a mutation reorders it, renumbers the steps, and marks only the readers", async () => {
    const page = await TestPage.ran(SHOP, PLUS, TWICE, "price", "rent");
    expect(await page.text(1)).toContain("1 of 2 on price");
    page.move(2, 1);
    expect(await page.marks()).toEqual([
      "fresh",
      "fresh",
      "fresh",
      "stale: price: the order of its mutations changed",
      "fresh",
    ]);
    expect(await page.text(2)).toMatch(/^plus: .*2 of 2 on price/);
    expect(await page.update()).toEqual([3]);
    expect(page.cells[3].value).toBe(25);
    expect(page.notebook.ran()).toEqual(["price"]);
  });

  test("%order run brings back the order of running, and %order page the page's", async () => {
    const page = await TestPage.ran(SHOP, "price", TWICE, "%order run");
    expect(await page.run(1)).toBe(20);
    page.edit(3, "%order page");
    await page.run(3);
    expect(await page.marks()).toEqual(["fresh", "stale: price: twice is no longer above", "fresh", "fresh"]);
    expect(await page.run(1)).toBe(10);
  });

  test("a console sees the whole page, and what it defines comes last", async () => {
    const page = await TestPage.ran(SHOP, "price", TWICE);
    await page.notebook.run(PLUS);
    expect(await page.notebook.run("price")).toBe(25);
    expect(await page.run(1)).toBe(10);
  });

  test("what ran before there was a page stays", async () => {
    const page = new TestPage([SHOP]);
    await page.notebook.runAll(
      "const k = 2;",
      "%inputs units=3",
      "%%module more\nfunction sum(units) { return k * units; }",
    );
    await page.runAll();
    expect(await page.notebook.run("sum + price")).toBe(16);
  });

  test.each([
    ["a node", "price", SHOP, 10],
    ["a node of a magic", "%show price\n1", SHOP, 1],
    ["a variable", "k + 1", "const k = 2;", 3],
    ["an input", "%%module m -x\nfunction f(k) { return k; }", "%inputs k=2", undefined],
    ["a target", PLUS, SHOP, undefined],
  ])("%s that only a cell below defines works, with a warning", async (_, above, below, value) => {
    const page = new TestPage([above, below]);
    await page.run(1);
    expect(await page.run(0)).toBe(value);
    expect(await page.text(0)).toMatch(/Only a cell below defines \w+, so a run from the top fails here/);
    expect((await page.marks())[0]).toMatch(/^stale: only a cell below defines/);
  });

  test("a parameter's default wins over an input below", async () => {
    const page = await TestPage.ran("%%module m\nfunction f(k = 1) { return k; }", "f", "%inputs k=2");
    expect(await page.run(1)).toBe(1);
    expect(await page.states()).toBe("fresh fresh fresh");
  });

  test("a cell that a move makes unbuildable is marked and left out", async () => {
    const loop = "%%module loop\nfunction price(cost) { return cost; }";
    const page = await TestPage.ran(
      loop,
      SHOP,
      "%%module costs\nfunction cost(price) { return price; }",
      "price",
    );
    page.move(0, 2);
    expect((await page.marks())[2]).toMatch(/^stale: a run from the top fails here: .*cycle/);
    expect(await page.run(3)).toBe(10);
  });
});

describe("a cell that leaves", () => {
  test.each([
    ["deleted", (page) => page.remove(1)],
    ["turned into text", (page) => (page.cells[1].isText = true)],
    ["emptied", (page) => page.edit(1, " ")],
    ["commented out and run", (page) => (page.edit(1, PLUS.replace(/^/gm, "// ")), page.run(1))],
  ])("takes its mutation when it is %s", async (_, leave) => {
    const page = await TestPage.ran(SHOP, PLUS, "price");
    await leave(page);
    expect((await page.marks()).at(-1)).toBe("stale: price: plus is no longer above");
    expect(await page.run(page.cells.at(-1))).toBe(10);
  });

  test("brings it back at its new place, without running", async () => {
    const page = await TestPage.ran(SHOP, PLUS, TWICE, "price");
    const plus = page.remove(1);
    await page.sync();
    page.insert(1, plus);
    expect(await page.states()).toBe("fresh fresh fresh fresh");
    page.move(1, 2);
    expect(await page.run(3)).toBe(25);
  });

  test("takes its settings, variables and watches", async () => {
    const page = await TestPage.ran(
      SHOP,
      "const k = 1;",
      "%overrides price=1",
      "%%mutate price as p\nit + k",
      "%watch price",
      "price",
    );
    page.remove(2);
    expect(await page.run(4)).toBe(11);
    expect(await page.text(3)).toBe("price: 11");
    const watch = page.remove(3);
    page.remove(1);
    expect(await page.run(2)).toContain("k is not defined");
    expect(await page.shown(watch)).toBe("price: 11");
    page.insert(2, watch);
    await page.sync();
    expect(await page.text(2)).toContain("k is not defined");
  });

  test("two merged mutations are one", async () => {
    const page = await TestPage.ran(SHOP, PLUS, TWICE, "price");
    page.edit(1, `${PLUS}\n\n${page.remove(2).code}`);
    expect(await page.run(1)).toContain("Split the cell");
    expect(await page.text(1)).toContain("stays in force");
    expect((await page.marks())[2]).toContain("plus failed");
    page.edit(1, "%%mutate price as both\n(it + 5) * 2");
    await page.update();
    expect(page.cells[2].value).toBe(30);
  });
});

describe("marks", () => {
  test("an edit marks the readers of the function that changed, until it is taken back", async () => {
    const page = await TestPage.ran(SHOP, PLUS, "price", "rent", "1 + 1");
    page.edit(0, SHOP.replace("10", "11"));
    expect(await page.marks()).toEqual([
      "edited: its code is not what last ran",
      "fresh",
      "stale: price: shop was edited",
      "fresh",
      "fresh",
    ]);
    expect(await page.run(0)).toBeUndefined();
    expect(await page.text(0)).toMatch(/^shop: changed price/);
    expect(await page.states()).toBe("fresh fresh stale fresh fresh");
    page.edit(0, `${SHOP} // as it was`);
    await page.run(0);
    expect(await page.states()).toBe("fresh fresh fresh fresh fresh");
    expect(page.notebook.ran()).toEqual(["price"]);
  });

  test("a cell that has not run marks what it could reach", async () => {
    const page = await TestPage.ran(SHOP, "price", "rent");
    page.insert(1, PLUS);
    expect(await page.marks()).toEqual([
      "fresh",
      "unrun: it has not run in this kernel",
      "stale: price: plus has not run",
      "fresh",
    ]);
  });

  test("a file marks the cells that read it, through a node, an import or directly", async () => {
    const page = new TestPage();
    const [data, code] = [
      page.notebook.write("n.txt", "1"),
      page.notebook.write("k.ts", "export const k = 1;"),
    ];
    const read = `require("node:fs").readFileSync(${JSON.stringify(data)}, "utf8")`;
    const codes = [
      `%%module m\nfunction n() { return ${read}; }\nfunction twice(n) { return 2 * n; }`,
      "twice",
      "twice + 1",
      read,
      `import { k } from "./k";`,
      "k",
    ];
    page.cells = codes.map((each) => page.cell(each));
    await page.runAll();
    page.notebook.write("n.txt", "22");
    expect(await page.marks()).toEqual([
      "fresh",
      ...Array(3).fill("stale: the file n.txt changed"),
      "fresh",
      "fresh",
    ]);
    page.notebook.write(code.split("/").at(-1), "export const k = 22;");
    expect(await page.update()).toEqual([1, 2, 3, 4, 5]);
    expect(page.cells.map(({ value }) => value)).toEqual([undefined, 44, 45, "22", undefined, 22]);
  });

  test("running a fresh module again computes anew, and Update does not", async () => {
    const page = await TestPage.ran(
      "%inputs k=1",
      SHOP.replace("shop", "shop -x") + "\nfunction f(k) { return k; }",
      "price",
    );
    page.notebook.ran();
    page.edit(0, "%inputs k=2");
    expect(await page.update()).toEqual([0, 1]);
    expect(page.notebook.ran()).toEqual([]);
    await page.run(1);
    expect(page.notebook.ran()).toEqual(["price"]);
    expect((await page.marks())[2]).toBe("stale: price is computed anew");
  });

  test("a cell that would register a module earlier marks the readers of its other parts", async () => {
    const part = (number, name) => `%%incr_cell_to_module parts ${number}\nfunction ${name}() { return 1; }`;
    const page = await TestPage.ran(SHOP, part(2, "tax"), "tax", "rent");
    page.insert(0, part(1, "fee"));
    expect((await page.states()).split(" ").slice(3)).toEqual(["stale", "fresh"]);
  });

  test("outputs that are not from the last run are stale", async () => {
    const page = await TestPage.ran("1 + 1");
    page.cells[0].count = 7;
    expect(await page.marks()).toEqual(["stale: it does not show the output of its last run"]);
  });

  test.each([
    ["%undo", 15],
    ["%drop plus", 20],
    ["%disable twice", 15],
    ["%mutations --move twice --before plus", 25],
  ])("%s holds from its cell down, once, and goes with it", async (magic, value) => {
    const page = await TestPage.ran(SHOP, PLUS, TWICE, "price", magic, "price");
    await page.run(4);
    expect([await page.run(3), await page.run(5)]).toEqual([30, value]);
    page.remove(4);
    expect(await page.states()).toBe("fresh fresh fresh fresh stale");
  });
});

describe("variables", () => {
  test("a cell sees the declarations and assignments above it", async () => {
    const page = await TestPage.ran("let n = 1;", "n", "n += 1", "n", "let n = 7;", "n");
    for (const index of [2, 2]) expect(await page.run(index)).toBe(2);
    expect([await page.run(1), await page.run(3), await page.run(5)]).toEqual([1, 2, 7]);
    expect(await page.states()).toBe("fresh fresh fresh fresh fresh fresh");
  });

  test("a change in place that ran twice has its object made again", async () => {
    const page = await TestPage.ran(
      "const list = [];",
      "const same = list;",
      "[same].forEach((l) => l.push(1))",
      "list.length",
      "1",
    );
    await page.run(2);
    expect(await page.states()).toBe("stale stale stale stale fresh");
    await page.update();
    expect(page.cells[3].value).toBe(1);
    expect(await page.states()).toBe("fresh fresh fresh fresh fresh");
  });

  test.each([
    ['d.columns = d.columns.map((name) => name + "_x")', "df.columns", ["a_x"]],
    ['d.insertAtIdx(0, pl.Series("b" + d.width, [1]))', "df.width", 2],
    ['d.hstack([pl.Series("b" + d.width, [1])], true)', "df.width", 2],
    ['d.replaceAtIdx(0, d.getColumn("a").add(1))', "df.row(0)", [2]],
  ])("a frame that a function changes with %s is made again", async (change, read, value) => {
    const page = await TestPage.ran(
      "const df = pl.DataFrame({ a: [1] });",
      `function up(d) { ${change}; }`,
      "up(df)",
      read,
    );
    await page.run(2);
    expect(await page.states()).toBe("stale fresh stale stale");
    await page.update();
    expect(page.cells[3].value).toEqual(value);
    page.remove(2);
    expect(await page.states()).toBe("stale fresh stale");
  });

  test("reading a frame, a schema, a formatter or a list again marks nothing", async () => {
    const page = await TestPage.ran(
      'const df = pl.DataFrame({ a: [1] }), f = new Intl.NumberFormat("en"), list = [1], schema = { a: pl.Int32 };',
      "f.format(df.sort('a').drop([]).rename({ a: 'b' }).select(pl.col('b').cast(schema.a)).height) + list.map(String)",
    );
    await page.run(1);
    expect(await page.states()).toBe("fresh fresh");
  });

  test("a fresh cell that runs again after a change in place below is marked", async () => {
    const page = await TestPage.ran("const list = [1];", "list", "list.push(2);");
    await page.run(1);
    expect(await page.states()).toBe("stale stale stale");
    await page.update();
    expect(await page.shown(1)).toBe("[1]");
  });

  test("a mutation takes the name of a variable below for an input, as from the top", async () => {
    const page = await TestPage.ran(SHOP, "%%mutate price as less\nit - cut", "let cut = 1;");
    await page.run(1);
    expect(await page.states()).toBe("fresh fresh fresh");
    page.move(2, 1);
    expect(await page.states()).toBe("fresh fresh stale");
  });

  test("a variable below does not hide a node or a built-in above", async () => {
    const page = await TestPage.ran(SHOP, "[price, typeof chart]", "const price = 1, chart = 2;");
    expect(await page.run(1)).toEqual([10, "function"]);
    expect(await page.states()).toBe("fresh fresh fresh");
  });
});

describe("without a page", () => {
  test("%stale lists the cells that would show something else now", async () => {
    const { notebook } = new TestPage();
    await notebook.runAll(SHOP, "let k = 1;", "%show price", "rent + k", "rent");
    expect(await notebook.text("%stale")).toBe("Every cell is fresh.");
    await notebook.runAll(TWICE, "k = 2;");
    const listed = await notebook.text("%stale");
    expect(listed).toMatch(/In\[3\].*%show price.*price: twice was added\n.*In\[4\].*the variable k changed/);
    expect(listed).not.toContain("In[5]");
  });

  test.each([
    ["%%module m\nfunction total(prise) { return prise; }", 'nothing fills prise. Did you mean "price"?'],
    ["function total(price) { return price; }", "start the cell with %%cell_to_module"],
    [SHOP, "The cell In[1] also defines the module shop"],
    [PLUS, "2 of 2 on price"],
  ])("%j gets a word", async (code, words) => {
    const { notebook } = new TestPage();
    await notebook.run(SHOP, { cellId: "a" });
    await notebook.run(TWICE, { cellId: "b" });
    expect(await notebook.text(code, { cellId: "c" })).toContain(words);
  });

  test.each(["%order sideways", "%reactive yes"])("%s is refused", async (code) => {
    expect(await new TestPage().notebook.error(code)).toMatch(/takes \w+ or \w+, not/);
  });
});
