import { describe, expect, test } from "vitest";
import { MAGICS, spellingsOf } from "../../magics/table.js";
import { TestNotebook } from "./notebook.js";

const SHOP = `%%module shop
/** What one costs. */
function price() { ran("price"); return pl.Series([4, 5]); }
@config.when({ region: "US" })
function tax__us() { return 1; }
@config.when({ region: "EU" })
function tax__eu() { return 2; }
function gross(price, tax, tip = 0) { ran("gross"); return price.add(tax + tip); }
function total(gross) { return gross.sum() + fee; }`;

async function shop(...cells) {
  const notebook = new TestNotebook();
  await notebook.runAll("let fee = 0", SHOP, "%config region=US", ...cells);
  return notebook;
}

const rows = (text) => text.split("\n").map((line) => line.trim().split(/ +/).join(" "));

test.each(MAGICS.flatMap(spellingsOf))("%s answers --help", async (spelling) => {
  expect(await new TestNotebook().text(`${spelling} --help`)).toMatch(/^%.*\n\n[^]+\nExample:\n/);
});

test("%show puts columns into one table, and other values beside it", async () => {
  const text = await (await shop()).text("%show price, gross total");
  expect(rows(text)).toEqual(
    expect.arrayContaining(["price gross", "4 5", "5 6", "computed price, tax, gross, total"]),
  );
  expect(text).toMatch(/total\W+11/);
});

test("%show explains a node that is not there", async () => {
  const notebook = await shop("%disable shop");
  expect(await notebook.error("%show price")).toContain("%enable shop");
  expect(await notebook.error("%show fee")).toContain("variable of a plain cell");
});

test("%watch follows the flow and variables, shows a failure, and recovers", async () => {
  const notebook = await shop("%watch total");
  const after = async (cell) => (await notebook.run(cell), notebook.textOf(4));
  expect(await after("1")).toMatch(/11$/);
  expect(await after("%%mutate price as double\nit.mul(2)")).toMatch(/20$/);
  expect(await after("fee = 1")).toMatch(/21$/);
  expect(await after("fee = 0")).toMatch(/20$/);
  expect(await after("%%mutate price as double\nit.nope()")).toMatch(/nope is not a function/);
  expect(await after("%drop shop")).toMatch(/no node "total"/);
  expect(await after("%undo 2")).toMatch(/20$/);
  expect(await after("%watch --clear")).toMatch(/no longer kept up to date/);
});

test("%why tells the definition, steps and the reason for the last run or for staleness", async () => {
  const notebook = await shop(
    "%%module newer\nfunction price() { return pl.Series([1]); }",
    "%%mutate price as double\nit.mul(2)",
    "total",
    "fee = 2",
  );
  expect(await notebook.text("%why price")).toMatch(
    /price in module newer \(In\[4\], line 2\)\nshadows +the one in shop\nstep 1 +double, a mutation/,
  );
  expect(await notebook.text("%why total")).toMatch(/stale, because fee, which it uses, changed/);
  await notebook.runAll("%config region=EU", "total", "%inputs tip=1");
  expect(await notebook.text("%why tax")).toMatch(/chosen by region \(config, set by %config in In\[10\]\)/);
  expect(await notebook.text("%why total")).toMatch(/cause +gross is stale, because tip changed/);
  expect(await notebook.runAll("total").then(() => notebook.text("%why total"))).toMatch(
    /fresh; it last ran.*because gross changed/,
  );
});

test("%why follows a node's steps to the one that changed", async () => {
  const module = (n) => `%%module m\nfunction x() { return ${n}; }`;
  const notebook = new TestNotebook();
  await notebook.runAll(module(1), "%%mutate x as a\nit * 2", "%%mutate x as b\nit + 1", "x", module(2));
  expect(await notebook.text("%why x")).toMatch(/stale, because of its own function: its code changed$/);
  await notebook.runAll("x", "%%mutate x as a\nit * 3", "x");
  expect(await notebook.text("%why x")).toMatch(/fresh.*because of step 1: its code changed$/);
});

test("%diff passes over versions that fail", async () => {
  const notebook = new TestNotebook();
  const broken = "function x() { throw new Error(); }";
  await notebook.runAll(`%%module m\n${broken}`, "%%module m\nfunction x() { return 17; }");
  expect(await notebook.text("%diff x")).toContain("No earlier version of x runs.");
  await notebook.runAll("%%mutate x as a\nit.nope()", "%%mutate x as a\nit * 2");
  expect(await notebook.text("%diff x")).toMatch(/against its last version that ran[^]*17[^]*34/);
});

test("a node that takes a function of its module for its value is told to add a parameter", async () => {
  const notebook = new TestNotebook();
  await notebook.run("%%module\nfunction rows() { return [1]; }\nfunction first() { return rows.at(0); }");
  expect(await notebook.error("first")).toContain("add a parameter called rows");
});

test("a cell says when it defines a function twice", async () => {
  const notebook = new TestNotebook();
  const cell = "%%module\nfunction a() { return 1; }\nfunction a() { return 2; }";
  expect(await notebook.text(cell)).toContain("a is defined more than once, and the last one counts");
  expect(await notebook.run("a")).toBe(2);
});

test("a module cell refuses a function that only decorate's result would define", async () => {
  const error = await new TestNotebook().error('%%module m\nconst a = decorate(() => 1, tag({ k: "v" }));');
  expect(error).toContain("define a as a function, and write its modifiers above it");
});

test("switching a mutation off and on, undoing and redoing reuse the values from before", async () => {
  const notebook = await shop("total", '%%mutate price as double\nran("double"); it.mul(2)', "total");
  notebook.ran();
  const totals = [];
  for (const cell of ["%disable double", "%enable double", "%undo", "%redo", "%undo 3"])
    totals.push(await notebook.runAll(cell, "total"));
  expect([totals, notebook.ran()]).toEqual([[11, 20, 11, 20, 11], []]);
  expect(await notebook.text("%history")).toMatch(
    /2 +In\[3\] +Set config.* now\n.*3 +In\[5\] +double: changed price +undone/,
  );
});

test("%mutations lists steps in order, and moves them", async () => {
  const notebook = await shop("%%mutate total as plus\nit + 1", "%%mutate total as twice\nit * 2");
  expect(await notebook.text("%mutations total")).toMatch(/1 +plus[^]*2 +twice/);
  expect(await notebook.text("%mutations --move twice --before plus")).toMatch(/1 +twice[^]*2 +plus/);
  expect(await notebook.run("total")).toBe(23);
});

describe("%diff", () => {
  test("compares with before the last change to the node, even if that was never computed", async () => {
    const notebook = await shop("%%mutate price as double\nit.mul(2)", "%%module\nfunction unrelated() {}");
    expect(await notebook.text("%diff total")).toMatch(/11 → 20/);
    await notebook.runAll("%sweep total tip=1,2", "%undo 2");
    expect(await notebook.text("%diff total")).toMatch(/20 → 11/);
  });

  test("sees a change that came from a variable", async () => {
    const notebook = await shop("%%mutate price as double\nit.mul(2)", "total", "fee = 3");
    for (let round = 0; round < 2; round++) expect(await notebook.text("%diff total")).toMatch(/20 → 23/);
  });

  test("goes step by step, through checks too", async () => {
    const checked =
      "%%module m\n@checkOutput({ range: [0, 99], importance: 'fail' })\n@pipeInput(step(_neg))\n@pipeOutput(step(_neg).named('back'))\nfunction n(total) { return total; }\nfunction _neg(x) { return -x; }";
    const notebook = await shop(checked, "%%mutate n as twice\nit * 2");
    expect(await notebook.text("%diff n --steps")).toMatch(
      /^n, step 1: _neg.*-11 → 11\nn, step 2: twice.*11 → 22$/,
    );
  });

  test("says so if there was no change", async () => {
    expect(await (await shop()).text("%diff price")).toBe("price has not changed since it was defined.");
  });
});

describe("%sweep", () => {
  test("goes through the declared config, computing shared nodes once, and leaves the flow alone", async () => {
    const notebook = await shop();
    expect(rows(await notebook.text("%sweep total"))).toEqual(
      expect.arrayContaining(["region total", "US 11", "EU 13"]),
    );
    expect([await notebook.run("total"), notebook.ran()]).toEqual([11, ["price", "gross", "gross"]]);
  });

  test("takes given config, inputs and nodes, and stacks Series", async () => {
    const text = await (await shop()).text("%sweep gross tax=0, 10 tip=100");
    expect(rows(text)).toEqual(
      expect.arrayContaining(["tax tip gross", "0 100 104", "0 100 105", "10 100 114", "10 100 115"]),
    );
  });

  test("names the combinations that fail, and keys that nothing uses", async () => {
    const notebook = await shop();
    expect(await notebook.text("%sweep total region=US,UK")).toMatch(
      /US +11[^]*region='UK': Missing input "tax"/,
    );
    expect(await notebook.error("%sweep total regoin=US")).toContain('Did you mean "region"?');
  });
});

test("%%set_dict makes a variable for settings", async () => {
  const notebook = await shop(
    "%%set_dict week\nregion = EU // here\nhalf = 0.5\ntip = half * 2",
    "%config week",
  );
  expect(await notebook.run("[week, total]")).toEqual([{ region: "EU", half: 0.5, tip: 1 }, 15]);
  expect(await notebook.runAll('%%set_dict other\n{\n  "tip": 2\n}', "other")).toEqual({ tip: 2 });
});

test("--display_cache lists what ran and why, and -x takes a list or a variable", async () => {
  const notebook = await shop("price", 'const wanted = ["gross"]');
  const text = await notebook.text(SHOP.replace("shop", "shop --display-cache -x wanted"));
  expect(text).toMatch(/gross +computed +it had not been computed before\nprice +reused/);
  expect(await notebook.text(SHOP.replace("shop", 'shop --show_results -x ["total", "tax"]'))).toMatch(
    /total\W+11\ntax\W+1$/,
  );
});

test("a failed check shows with its rows, once for each value", async () => {
  const notebook = new TestNotebook();
  const cell = (importance) =>
    `%%module m\n@checkOutput({ range: [0, 5], importance: "${importance}" })\nfunction s() { return pl.Series([1, 77]); }`;
  await notebook.run(cell("warn"));
  for (let round = 0; round < 2; round++)
    expect(await notebook.text("s.length", { cellId: "first" })).toMatch(/s_range_validator failed[^]*77/);
  expect(await notebook.text("s.length", { cellId: "second" })).toBe("");
  await notebook.run(cell("fail"));
  expect(await notebook.error("s")).toMatch(/did not pass/);
  expect(await notebook.textOf(6)).toMatch(/Rows that fail[^]*77/);
});

test("%%time times a cell of any kind, and keeps its result", async () => {
  const notebook = await shop();
  expect(await notebook.text("%%time\n%%mutate total as plus\nit + 1")).toMatch(
    /^plus: changed total\nWall time: /,
  );
  expect(await notebook.run("%%time\ntotal")).toBe(12);
});

test("%npm installs a package that can then be imported", async () => {
  const notebook = new TestNotebook();
  notebook.write("package.json", "{}");
  notebook.write("own package/package.json", '{ "name": "own", "version": "1.0.0" }');
  notebook.write("own package/index.js", "exports.n = 7");
  expect(
    await notebook.run('%npm install --offline --silent "./own package"\nimport { n } from "own"; n'),
  ).toBe(7);
  expect(await notebook.error("%npm run --silent absent")).toMatch(/npm run failed/);
});

test("an abandoned run starts no more nodes, and keeps those that finished", async () => {
  const notebook = new TestNotebook();
  const interrupt = new AbortController();
  notebook.session.evaluator.provide("interrupt", () => () => interrupt.abort(new Error("stopped")));
  await notebook.run(
    '%%module m\nfunction a() { ran("a"); }\nasync function b(a) { ran("b"); interrupt(); }\nfunction c(b) { ran("c"); }',
  );
  expect(await notebook.error("c", { signal: interrupt.signal })).toMatch(/stopped/);
  await notebook.run("c");
  expect(notebook.ran()).toEqual(["a", "b", "b", "c"]);
});

test.each(["height", "width", "clone", "columns", "schema", "inner"])(
  "a column may be called %s",
  async (name) => {
    const notebook = new TestNotebook();
    const module = `%%module m
    function base() { return pl.DataFrame({ ${name}: [1, 2], x: [k, 4] }); }
    const _twice = (x) => x.mul(2);
    @withColumns({ twice: _twice }, { columnsToPass: ["x"] })
    @checkOutputCustom((frame) => frame.getColumn("x").gt(0))
    function wide(base) { return base; }`;
    await notebook.runAll("let k = 3", "%cache on", module, "wide", "k = 5");
    expect(await notebook.text("%show wide")).toMatch(/1 +5 +10\n[^]*2 rows × 3 columns/);
    expect(await notebook.text("%diff wide")).toContain("2 cells changed");
  },
);

test.each(["[{ x: 1, y: 2 }]", "pl.DataFrame({ x: [1], y: [2] })", "chart([{ x: 1, y: 2 }])"])(
  "--chart draws %s",
  async (value) => {
    const notebook = new TestNotebook();
    expect(
      await notebook
        .runAll(`%%module\nfunction f() { return ${value}; }`)
        .then(() => notebook.text("%show f --chart")),
    ).toMatch(/Chart of [xy].*\(1 row\)/);
  },
);
