import { expect, test } from "vitest";
import { TestNotebook } from "./notebook.js";

test.each([
  ["length", `"${"x".repeat(20_000_000)}"`, "longer than 20,000,000 characters"],
  ["nesting", `%%module m\nconst b = () => ${"[".repeat(50_000)}${"]".repeat(50_000)}`, "nested too deeply"],
  [
    "nodes",
    '%%module m\n@parameterizeValues("k", { ...Array(500_001).fill(1) })\nfunction b(k) { return k; }',
    "A flow may have 500,000 nodes",
  ],
])("a cell past the limit on %s is refused, and the flow stays", async (_, cell, reason) => {
  const notebook = new TestNotebook();
  await notebook.run("%%module m\nfunction a() { return 1; }");
  expect(await notebook.error(cell)).toContain(reason);
  expect(await notebook.run("a")).toBe(1);
});

test.each([
  ["(", ")"],
  ["[", "][0]"],
  ["({ k: ", " }).k"],
  ["(() => { return ", "; })()"],
])("a node may nest %s 200 levels deep", async (open, close) => {
  const body = `${open.repeat(200)}1${close.repeat(200)}`;
  expect(await new TestNotebook().runAll(`%%module\nfunction a() { return ${body}; }`, "a")).toBe(1);
});
