import { expect, onTestFinished, test, vi } from "vitest";
import { RunCache } from "../../src/runtime/cache/run-cache.js";
import { TestNotebook } from "./notebook.js";

const LENGTH = 30;

/** `head` starts a chain, whose `last` node has its value. It has been computed, and asked for again. */
async function chainFrom(head, { before = [], notebook = new TestNotebook() } = {}) {
  const links = Array.from({ length: LENGTH }, (_, i) => `function n${i + 1}(n${i}) { return n${i}; }`);
  const chain = `%%module chain\n${links.join("\n")}\nfunction last(n${LENGTH}) { return n${LENGTH}; }`;
  await notebook.runAll(...before, `%%module head\n${head}`, chain, "last", "last");
  return notebook;
}

test("an edit at the end of a chain does not look upstream", async () => {
  const notebook = await chainFrom("function n0() { return 1; }");
  await notebook.runAll("%%mutate last as add\nit + 1", "last");
  const lookupFor = vi.spyOn(RunCache.prototype, "lookupFor");
  onTestFinished(() => lookupFor.mockRestore());
  expect(await notebook.runAll("%%mutate last as add\nit + 2", "last")).toBe(3);
  expect([...new Set(lookupFor.mock.calls.map(([node]) => node.name))]).toEqual(["last.with_add"]);
});

test.each([
  ["a variable that its code names", "let k = 1", "function n0() { return k; }", "k = 2"],
  ["a variable changed in place", "const k = [1]", "function n0() { return k[0]; }", "k[0] = 2"],
  ["a variable that fills a parameter", "let k = 1", "function n0(k) { return k; }", "k = 2"],
  ["a helper", "const f = () => 1", "function n0() { return f(); }", "const f = () => 2"],
  ["a helper's variable", "let k = 1; const f = () => k", "function n0() { return f(); }", "k = 2"],
  ["an input", "%inputs k=1", "function n0(k) { return k; }", "%inputs k=2"],
  ["an input that replaces a default", "0", "function n0(k = 1) { return k; }", "%inputs k=2"],
  ["a node that replaces a default", "0", "function n0(k = 1) { return k; }", "%%module\nconst k = () => 2"],
  ["config that replaces an input", "%inputs k=1", "function n0(k) { return k; }", "%config k=2"],
  ["an override", "0", "function n0() { return 1; }", "%overrides n3=2"],
  ["a global", "globalThis.farUp = 1", "function n0() { return globalThis.farUp; }", "globalThis.farUp = 2"],
  ["a mutation", "0", "function n0() { return 1; }", "%%mutate n0 as more\nit + 1"],
])("the end of a chain follows a change at its start: %s", async (_, before, head, change) => {
  const notebook = await chainFrom(head, { before: [before] });
  expect([await notebook.run("last"), await notebook.runAll(change, "last")]).toEqual([1, 2]);
});

test.each([
  ["data.csv", (n) => `a\n${n}\n`, 'function n0() { return pl.readCSV(FILE).getColumn("a").get(0); }'],
  ["k.ts", (n) => `export const k = ${n};`, "import { k } from FILE;\nfunction n0() { return k; }"],
])("the end of a chain follows a change to %s", async (name, text, head) => {
  const notebook = new TestNotebook();
  const path = notebook.write(name, text(1));
  await chainFrom(head.replace("FILE", JSON.stringify(path)), { notebook });
  notebook.write(name, text(22));
  expect(await notebook.run("last")).toBe(22);
});

test("the end of a chain follows an override that changes or is cleared", async () => {
  const notebook = await chainFrom("function n0() { return 1; }");
  const values = [];
  for (const cell of ["%overrides n3=2", "%overrides n3=3", "%overrides --clear"])
    values.push(await notebook.runAll(cell, "last", "last"));
  expect(values).toEqual([2, 3, 1]);
});

test("%recompute at the start of a chain is honoured at its end", async () => {
  const notebook = await chainFrom('function n0() { ran("n0"); return 1; }');
  notebook.ran();
  await notebook.runAll("%recompute n0", "last");
  expect(notebook.ran()).toEqual(["n0"]);
});
