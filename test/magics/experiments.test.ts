import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { TestPage } from "../page/page.js";
import { TestNotebook } from "./notebook.js";

const SHOP = `%%module shop
function price() { ran("price"); return 10; }
function rent() { return 3; }
function total(price: number, units: number = 1) { if (units < 0) throw new Error("negative"); return price * units; }
function summary(total, rent) { return { total, left: total - rent }; }
function table(total) { return pl.DataFrame({ half: [total / 2, total] }); }`;

async function shop(directory = undefined) {
  const notebook = new TestNotebook(directory);
  await notebook.runAll(
    SHOP,
    "%%mutate price as plus\nit + 5",
    "%%mutate price as twice\nit * 2",
    "%%mutate rent as raise\nit + 1",
  );
  return notebook;
}

/** The rows of the frame that a magic keeps with --as. */
const rowsOf = async (notebook, magic) =>
  notebook.run(`${magic} --as kept\nkept.toRecords().map(Object.values)`);

describe("%ablate", () => {
  test("leaves out each mutation that reaches the node, runs shared work once, and leaves the flow", async () => {
    const notebook = await shop();
    expect(await rowsOf(notebook, "%ablate total")).toEqual([
      ["all", 30, 0],
      ["without plus", 20, -10],
      ["without twice", 15, -15],
      ["none", 10, -20],
    ]);
    expect([notebook.ran(), await notebook.run("total")]).toEqual([["price"], 30]);
    expect(
      (await Promise.all(notebook.outputs.map(({ bundle }) => bundle))).filter(
        (bundle) => "image/svg+xml" in bundle,
      ),
    ).toHaveLength(1);
  });

  test("takes --only, and gives each number of a record its change", async () => {
    const notebook = await shop();
    expect((await rowsOf(notebook, "%ablate summary --only raise"))[1]).toEqual([
      "without raise",
      30,
      0,
      27,
      1,
    ]);
    expect(await notebook.run("kept.columns")).toEqual([
      "mutations",
      "total",
      "total change",
      "left",
      "left change",
    ]);
    expect(await notebook.error("%ablate total --only raise")).toContain(
      '"raise" is no mutation that reaches total',
    );
    await notebook.run("%drop raise");
    expect(await notebook.error("%ablate rent")).toContain("No mutation reaches rent");
  });
});

describe("%sweep", () => {
  test.each([
    [
      "total plus=on,off",
      [
        ["on", 30],
        ["off", 20],
      ],
    ],
    [
      "summary units=1,2",
      [
        [1, 30, 26],
        [2, 60, 56],
      ],
    ],
    [
      "table units=1,-1",
      [
        [1, 15, null],
        [1, 30, null],
        [-1, null, 'Node "total" failed: negative'],
      ],
    ],
    [
      "total price units=-1,2",
      [
        [-1, null, 30, 'Node "total" failed: negative'],
        [2, 60, 30, null],
      ],
    ],
    [
      "summary rent units=1,-1",
      [
        [1, 30, 26, 4, null],
        [-1, null, null, 4, 'Node "total" failed: negative'],
      ],
    ],
    [
      "table rent units=1,-1",
      [
        [1, 15, 4, null],
        [1, 30, 4, null],
        [-1, null, 4, 'Node "total" failed: negative'],
      ],
    ],
    [
      "total units=-1,2",
      [
        [-1, null, 'Node "total" failed: negative'],
        [2, 60, null],
      ],
    ],
  ])("%s", async (words, rows) => {
    expect(await rowsOf(await shop(), `%sweep ${words}`)).toEqual(rows);
  });

  test("a failed variant keeps its other values in their columns, and does not throw twice", async () => {
    const notebook = new TestNotebook();
    await notebook.run(`%%module m
      function bad(k) { ran(k); if (k === 2) throw new Error("two"); return k; }
      function good(k) { return { k2: k * 2 }; }`);
    await notebook.run("%sweep bad good k=1,2 --as kept");
    expect(await notebook.run("kept.toRecords()[1]")).toEqual({
      k: 2,
      bad: null,
      "good.k2": 4,
      error: 'Node "bad" failed: two',
    });
    expect(notebook.ran()).toEqual([1, 2]);
  });

  test.each([
    ["total raise=on,off", "raise does not reach total"],
    ["rent units=1,2", "units does not reach rent"],
    ["total plus=1,2", "plus is switched with on and off"],
    ["total units=1,2 units=3", "units is given more than once. Write units=1,2,3."],
    ["total units=[1,2,3]", "write units=1,2,3"],
  ])("%s is refused", async (words, reason) => {
    expect(await (await shop()).error(`%sweep ${words}`)).toContain(reason);
  });

  test("plots the result against the key", async () => {
    const notebook = await shop();
    await notebook.run("%sweep total units=2,3,1 --chart");
    const { encoding, data } = (await notebook.outputs.at(-1).bundle)["application/vnd.vegalite.v5+json"];
    expect([
      encoding.x.field,
      encoding.y.field,
      data.values.map(({ units, total }) => [units, total]),
    ]).toEqual([
      "units",
      "total",
      [
        [2, 60],
        [3, 90],
        [1, 30],
      ],
    ]);
  });

  test("plots each number of a record, whose column has a dot in its name", async () => {
    const notebook = await shop();
    await notebook.run("%sweep summary rent units=1,2 plus=on,off --chart");
    const { "image/svg+xml": svg } = await notebook.outputs.at(-2).bundle;
    // The axis spans the values, 16 to 56, only if the field was found.
    expect(svg).toMatch(/>20<[^]*>50<[^]*>summary\.left</);
  });

  test("keeps what it has on an interrupt", async () => {
    const notebook = new TestNotebook();
    const interrupt = new AbortController();
    notebook.session.evaluator.provide("interrupt", () => () => interrupt.abort(new Error("stopped")));
    await notebook.run("%%module m\nfunction f(k) { if (k === 3) interrupt(); return k * 2; }");
    expect(await notebook.error("%sweep f k=1,2,3,4 --as kept", { signal: interrupt.signal })).toContain(
      "stopped",
    );
    expect(await notebook.textOf(notebook.count)).toContain("Interrupted after 2 of 4");
    expect(await notebook.run("kept.getColumn('f').toArray()")).toEqual([2, 4]);
  });

  test("runs combinations side by side under an adapter", async () => {
    const notebook = new TestNotebook();
    let [running, most] = [0, 0];
    notebook.session.session.adapter = {
      async runNode(node, args) {
        most = Math.max(most, ++running);
        await new Promise(setImmediate);
        running--;
        return node.run(args);
      },
    };
    await notebook.run(
      '%%module m\nfunction shared() { ran("shared"); return 1; }\nfunction f(shared, k) { return shared + k; }',
    );
    expect(await rowsOf(notebook, "%sweep f k=1,2,3,4")).toEqual([
      [1, 2],
      [2, 3],
      [3, 4],
      [4, 5],
    ]);
    expect([most, notebook.ran()]).toEqual([3, ["shared"]]);
  });
});

describe("pins", () => {
  test("outlast the kernel, are not overwritten by a second run, and show what differs", async () => {
    const first = await shop();
    await first.runAll("%inputs units=2", "%pin before summary table");
    const notebook = await shop(first.directory);
    await notebook.runAll("%%mutate price as plus\nit + 6", "%drop raise");
    expect(await notebook.text("%pin before")).toContain("stays as it is");
    const text = (await notebook.text("%pins")).replace(/ +/g, " ");
    for (const row of [
      "summary.total 60 32",
      "table 2 × 1 frame 2 × 1 frame",
      "module plus it + 5 it + 6",
      "module raise it + 1 none",
      "input units 2 none",
    ])
      expect(text).toContain(row);
    expect(text).not.toContain("module twice");
    expect(await notebook.text("%diff table --against before")).toMatch(/against the pin before[^]*half/);
    expect(await notebook.text("%pin before --code")).toContain("%%mutate rent as raise");
    expect(await notebook.error("%diff rent --against before")).toContain("It holds summary, table");
    expect(await notebook.text("%pin before --force")).toBe("Pinned summary, table as before.");
    expect(await notebook.text("%pin before --remove\n%pins")).toContain("There are no pins");
  });

  test("refuse a bad name, a value that is no data, and a file that is damaged or newer", async () => {
    const notebook = await shop();
    await notebook.runAll("%%module odd\nfunction fn() { return new URL('file:///'); }", "%pin p total");
    expect(await notebook.error("%pin ../p total")).toContain("cannot be a pin's name");
    expect(await notebook.error("%pin q fn")).toContain("fn cannot be pinned");
    const path = join(notebook.directory, ".cellflow/pins/p.pin");
    const whole = readFileSync(path, "latin1");
    for (const [contents, reason] of [
      [whole.slice(0, -1), "damaged"],
      ["", "damaged"],
      [whole.replace('"format":1', '"format":2'), "later release"],
    ]) {
      writeFileSync(path, contents, "latin1");
      expect(await notebook.error("%diff total --against p")).toContain(reason);
      expect(await notebook.text("%pins")).toContain(reason);
    }
  });

  test("leave out a value that is no data, unless it is named", async () => {
    const notebook = await shop();
    await notebook.run("%%module odd\nfunction plan(table) { return table.lazy(); }");
    expect(await notebook.text("%pin p")).toMatch(/plan cannot be pinned.*left out[^]*Pinned summary as p/);
    expect(await notebook.error("%pin q summary plan")).toContain("plan cannot be pinned");
  });

  test("of format 1 open", async () => {
    const notebook = await shop();
    notebook.write(".cellflow/pins/old.pin", readFileSync(join(import.meta.dirname, "format-1.pin")));
    expect((await notebook.text("%pins summary")).replace(/ +/g, " ")).toContain("summary.left 26 26");
    expect(await notebook.text("%diff table --against old")).toMatch(
      /no (change|differ)|same|equal|unchanged/i,
    );
  });
});

test("%profile shows the last run that computed something, with its longest path", async () => {
  const notebook = new TestNotebook();
  await notebook.runAll(
    `%%module m
    function base() { return [1]; }
    function quick(base) { return 1; }
    async function slow(base) { await new Promise((done) => setTimeout(done, 300)); return 2; }
    function end(quick, slow) { return quick + slow; }`,
    "base",
    "end",
    "end",
  );
  const text = await notebook.text("%profile");
  expect(text).toMatch(/^base +reused +\d+ B/);
  expect(text).toMatch(/slow +computed +[\d.]+ m?s[^]*longest path, .*: slow → end/);
  expect(await notebook.text("%profile quick")).not.toContain("slow");
});

test("%profile names the variants of a sweep", async () => {
  const notebook = new TestNotebook();
  await notebook.runAll(
    "%%module m\nasync function wait(ms) { await new Promise((done) => setTimeout(done, ms)); return ms; }",
    "%sweep wait ms=200,1",
  );
  expect(await notebook.text("%profile")).toMatch(
    /^wait \(ms=200\) +computed.*\nwait \(ms=1\) +computed.*\n.*longest path \(ms=200\), .*: wait$/,
  );
});

test("%profile shows only the nodes that its cell sees", async () => {
  const page = await TestPage.ran(
    "%%module a\nfunction up() { return 1; }",
    "%profile",
    "%%module b\nfunction down(up) { return 2; }\nfunction apart() { return 3; }",
    "down",
  );
  await page.run(1);
  expect(await page.text(1)).toMatch(/^up +computed/);
  expect(await page.text(1)).not.toMatch(/down|: $/);
  await page.notebook.run("apart");
  await page.run(1);
  expect(await page.text(1)).toContain("no node of the flow that this cell sees");
});

test("%debug puts the arguments of the step that threw at hand, and hides no node", async () => {
  const notebook = await shop();
  expect(await notebook.error("%debug")).toContain("No node has thrown");
  await notebook.run("%%mutate price as broken\nprice.missing.field + rent");
  await notebook.error("total");
  expect(await notebook.text("%debug")).toMatch(/arguments of broken[^]*price +price_ +30\n.*rent +rent +4/);
  await notebook.runAll("%drop broken plus", "%inputs units=7", "%debug twice", "%debug total");
  expect(await notebook.run("[price_, it, units, price]")).toEqual([30, 10, 7, 20]);
});

test("%debug declares a literal default, and says that it does not declare another", async () => {
  const notebook = new TestNotebook();
  await notebook.runAll(
    "const taken = 1;",
    `%%module m
    function p() { return 2; }
    function t(p, k = 3, late = p + 1, taken = [-1], none?: number) { return p * k; }
    function u({ p, j = "x" }) { return p + j; }`,
  );
  expect(await notebook.text("%debug t")).toMatch(/k +k +3 \(its default\)\s+late +not declared/);
  await notebook.run("%debug u");
  expect(await notebook.run("[p * k, typeof late, taken, taken_, none, j]")).toEqual([
    6,
    "undefined",
    1,
    [-1],
    undefined,
    "x",
  ]);
});

describe("a fan-out", () => {
  const FLOW = `%%module m
    @parallelizable() function item(items) { return items; }
    function work(item) { ran(item); if (item === bad.item) throw new Error("bad"); return item * 2; }
    @collect("work") function total(work) { return work.reduce((a, b) => a + b); }`;

  async function fanOut() {
    const notebook = new TestNotebook();
    const bad = {};
    notebook.session.evaluator.provide("bad", () => bad);
    await notebook.runAll("const items = Array.from({ length: 200 }, (_, index) => index);", FLOW);
    return { notebook, bad };
  }

  test("runs only the item that changed, and all of them when asked to", async () => {
    const { notebook } = await fanOut();
    await notebook.runAll("total", "items[7] = 1007;");
    notebook.ran();
    expect([await notebook.run("total"), notebook.ran()]).toEqual([41_800, [1007]]);
    await notebook.runAll("%recompute work", "total");
    expect(notebook.ran()).toHaveLength(200);
  });

  test("starts no item after one fails, and keeps those that finished", async () => {
    const { notebook, bad } = await fanOut();
    bad.item = 3;
    await notebook.error("total");
    expect(notebook.ran()).toEqual([0, 1, 2, 3]);
    bad.item = undefined;
    expect([await notebook.run("total"), notebook.ran().length]).toEqual([39_800, 197]);
  });

  test("runs again the item whose file changed, also after that item was reused", async () => {
    const notebook = new TestNotebook();
    const paths = ["a", "b", "c"].map((name) => notebook.write(name, "1"));
    await notebook.runAll(
      `const items = ${JSON.stringify(paths.slice(0, 2))};`,
      FLOW.replace(/if \(item ===.*\* 2;/, 'return +require("node:fs").readFileSync(item, "utf8");'),
      "total",
      `items.push(${JSON.stringify(paths[2])})`,
      "total",
    );
    notebook.ran();
    notebook.write("a", "10");
    expect([await notebook.run("total"), notebook.ran()]).toEqual([12, [paths[0]]]);
  });
});
