// Ordinary mistakes, each of which would otherwise give a wrong value or point at the wrong place.
import { expect, test } from "vitest";
import { TestNotebook } from "./notebook.js";

test.each([
  ["a notebook's variable", "const rate = 2", ""],
  ["a module's constant", "", "const rate = 2;"],
])("a setting says that it does not reach %s", async (_, plain, own) => {
  const notebook = new TestNotebook();
  await notebook.runAll(plain, `%%module m\n${own} function total() { return 10 * rate; }`);
  expect(await notebook.error("%sweep total rate=1,2")).toContain("m reads rate as a variable");
  expect(await notebook.text("%inputs rate=5")).toContain("Make it a parameter");
  await notebook.run("%%module m\nfunction total(rate) { return 10 * rate; }");
  expect(await notebook.text("%inputs rate=6")).not.toContain("parameter");
  expect(await notebook.text("%sweep total rate=1,2")).toMatch(/10[^]*20/);
});

test("a node that is given undefined names the mutation that returned nothing", async () => {
  const notebook = new TestNotebook();
  await notebook.runAll(
    "%%module m\nfunction xs() { return [2, 1]; }\nfunction size(xs) { return xs.length; }",
    "%%mutate xs as visit\nit.forEach((x) => x)",
  );
  expect(await notebook.error("size")).toContain(
    "xs is undefined, because the mutation visit (In[2], line 1) returned nothing.",
  );
});

test("a node whose check throws has failed, and what needs it is not fresh", async () => {
  const notebook = new TestNotebook();
  const module = (check) => `%%module m\n${check} function t() { return {}; }\nfunction u(t) { return 1; }`;
  await notebook.runAll(module(""), "u", module("@checkOutput({ allowNans: false })"));
  await notebook.error("u");
  expect(await notebook.text("%why t")).toMatch(/state +failed: This check needs[^\n]*$/);
  expect(await notebook.text("%why u")).toMatch(/stale, because t is not up to date/);
});

test("variants say that they wait for config, where they are defined and where they are read", async () => {
  const notebook = new TestNotebook();
  const cell = "%%module m\n@config.when({ year: 2005 }) function pick__a() { return 1; }";
  expect(await notebook.text(cell)).toContain("%config has yet to choose a variant of pick");
  expect(await notebook.error("pick")).toContain("The config selects none of its variants (pick__a)");
  await notebook.run("%config year=2005");
  expect(await notebook.text(cell)).not.toContain("has yet");
});

test("the name of a function that gives other nodes leads to them", async () => {
  const notebook = new TestNotebook();
  await notebook.run(
    '%%module m\n@parameterizeValues("k", { lo: 1, hi: 10 }) function scale(k) { return k; }',
  );
  for (const cell of ["%%mutate scale as more\nit + 1", "%show scale", "scale"])
    expect(await notebook.error(cell)).toContain("The function of that name gives lo, hi.");
});

test("an export says that it lacks a change to an imported file's data", async () => {
  const notebook = new TestNotebook();
  notebook.write("u.ts", "export const opt = { k: 1 }; export const f = (x: number) => x * opt.k;");
  await notebook.runAll('import { opt, f } from "./u.ts"', "%%module m\nfunction out() { return f(1); }");
  expect(await notebook.text("%export flow.ts")).toBe("wrote flow.ts");
  expect(await notebook.text("opt.k = 3\n%export flow.ts")).toContain("opt of u.ts has been changed");
});

test.each([
  'await Promise.any([Promise.reject(new Error("one")), Promise.reject(new Error("two"))])',
  '{ using it = { [Symbol.dispose]() { throw new Error("two"); } }; throw new Error("one"); }',
])("the errors inside a wrapper are shown: %s", async (cell) => {
  expect(await new TestNotebook().error(cell)).toMatch(/It holds Error: one[^]*It holds Error: two/);
});
