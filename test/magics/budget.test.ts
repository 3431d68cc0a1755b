import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { temporaryFolder, TestNotebook } from "./notebook.js";

test("memory keeps to its budget, and old versions go first", async () => {
  const notebook = new TestNotebook();
  const edit = (n) => `%%mutate big as step\nran("step ${n}"); it.fill(${n})`;
  await notebook.runAll(
    "%cache budget 8MB",
    '%%module\nfunction big() { ran("big"); return new Uint8Array(2 ** 20); }\nfunction other() { ran("other"); }',
    "other",
  );
  for (let n = 1; n <= 30; n++) {
    await notebook.runAll(edit(n), "big");
    expect(notebook.session.memory.bytes).toBeLessThanOrEqual(8 * 2 ** 20);
  }
  notebook.ran();
  await notebook.runAll("other", "%undo", "big", edit(1), "big");
  expect(notebook.ran()).toEqual(["step 1"]);
});

test("history keeps to its share of the budget", async () => {
  const notebook = new TestNotebook();
  await notebook.run("%cache budget 64MB");
  for (let n = 0; n < 10; n++)
    await notebook.run(`%%module m\nconst DATA = new Uint8Array(2 ** 20);\nfunction f() { return ${n}; }`);
  expect(await notebook.error("%undo 5")).toMatch(/Only 2 changes can be undone/);
  expect(await notebook.runAll("%undo 2", "f")).toBe(7);
});

/** A node of 1 MB, filled with the sum of its parents and `added`. */
const large = (index, parents, added) =>
  `function n${index}(${parents.map((parent) => `n${parent}`)}) {
    ran("n${index}");
    return new Float64Array(2 ** 17).fill(${[added, ...parents.map((parent) => `n${parent}[0]`)].join(" + ")});
  }`;

describe("in a flow that outgrows the budget", () => {
  const chain = (added = {}, flags = "") =>
    `%%module m ${flags}\n${Array.from({ length: 12 }, (_, n) => large(n, n ? [n - 1] : [], added[n] ?? 1)).join("\n")}`;

  async function computedChain(...more) {
    const notebook = new TestNotebook();
    await notebook.runAll("%cache budget 5MB", chain(), ...more, "n11");
    expect(notebook.ran()).toHaveLength(12);
    return notebook;
  }

  test("an edit at the end runs only the end", async () => {
    const notebook = await computedChain();
    for (const added of [2, 3, 4, 5, 6, 7]) {
      expect(await notebook.runAll(chain({ 11: added }, "--execute"), "n11[0]")).toBe(11 + added);
      expect(notebook.ran()).toEqual(["n11"]);
    }
    expect(await notebook.runAll("%%mutate n11 as twice\nit.map((x) => x * 2)", "n11[0]")).toBe(36);
    expect(notebook.ran()).toEqual([]);
  });

  test("a released value is fresh, and is computed again when it is read", async () => {
    const notebook = await computedChain();
    expect(await notebook.text("%why n1")).toMatch(/fresh[^]*did not fit the budget/);
    expect(await notebook.text("%why n11")).not.toMatch(/stale|budget/);
    expect(await notebook.run("n1[0]")).toBe(2);
    expect(notebook.ran()).toEqual(["n0", "n1"]);
  });

  test("%recompute and an edit both reach through released values", async () => {
    const notebook = await computedChain();
    await notebook.runAll("%recompute n0", "n11");
    expect(notebook.ran()).toHaveLength(12);
    expect(await notebook.runAll(chain({ 0: 5 }), "n11[0]")).toBe(16);
  });

  test("a released value does not outlive the file that it was read from", async () => {
    const notebook = new TestNotebook();
    const path = JSON.stringify(`${notebook.directory}/start.csv`);
    const write = (text) => `(await import("node:fs")).writeFileSync(${path}, "${text}")`;
    const reader = `%%module reader\n${large(0, [], `pl.readCSV(${path}, { hasHeader: false }).row(0)[0]`)}`;
    expect(await notebook.runAll("%cache budget 5MB", write(1), chain(), reader, "n11[0]")).toBe(12);
    expect(await notebook.runAll(write(20), "n11[0]")).toBe(31);
  });

  test.each([
    ["frame", "pl.DataFrame({ x: new Float64Array(2 ** 20).fill(1) })", "height"],
    ["array", "new Float64Array(2 ** 20)", "length"],
  ])("two results of a %s that never fits come to rest", async (_, value, size) => {
    const notebook = new TestNotebook();
    const module = `%%module m\nfunction a() { ran("a"); return ${value}; }
      function one(a) { return a.${size}; } function two(a) { return 2 * a.${size}; }`;
    await notebook.runAll("%cache budget 5MB", module, "one", "two", "one");
    notebook.ran();
    expect([await notebook.runAll("two", "one", "two"), notebook.ran()]).toEqual([2 ** 21, []]);
  });

  test("values read together agree, even where a node is random", async () => {
    const notebook = new TestNotebook();
    await notebook.runAll("%cache budget 5MB", chain({ 0: "Math.random()" }), "n11");
    expect(await notebook.run("n11[0] - n1[0]")).toBeCloseTo(10, 9);
  });

  test("after random edits every value is right, and no node runs twice for one cell", async () => {
    const SIZE = 10;
    const node = fc.nat(SIZE - 1);
    const shapes = fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: SIZE, maxLength: SIZE });
    const turns = fc.array(fc.tuple(node, fc.nat(3), fc.array(node, { minLength: 1, maxLength: 3 })), {
      minLength: 6,
    });
    const folder = temporaryFolder();
    const property = fc.asyncProperty(shapes, turns, async (shape, edits) => {
      const parents = shape.map((picks, n) => (n === 0 ? [] : [...new Set(picks.map((pick) => pick % n))]));
      const added = parents.map(() => 1);
      const valueOf = (n) => parents[n].reduce((sum, parent) => sum + valueOf(parent), added[n]);
      const notebook = new TestNotebook(folder);
      await notebook.run("%cache budget 5MB");
      for (const [edited, number, read] of edits) {
        added[edited] = number;
        await notebook.run(`%%module m\n${parents.map((own, n) => large(n, own, added[n])).join("\n")}`);
        expect(await notebook.run(`[${read.map((n) => `n${n}[0]`)}]`)).toEqual(read.map(valueOf));
        const ran = notebook.ran();
        expect(ran).toEqual([...new Set(ran)]);
        expect(notebook.session.memory.bytes).toBeLessThanOrEqual(5 * 2 ** 20);
      }
    });
    await fc.assert(property, { numRuns: 40, seed: 1 });
  });
});
