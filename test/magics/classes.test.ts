import { expect, test } from "vitest";
import { TestNotebook } from "./notebook.js";

test.each([
  ["instances", "class C {}", "[new C()]", "made[0]"],
  ["instances with private state", "class C { #x = 1; }", "new Map([[1, new C()]])", "made.get(1)"],
  ["a function that makes them", "class C {}", "({ make: () => new C() })", "made.make()"],
])("instanceof holds for %s after their class is defined again", async (_, declaration, made, instance) => {
  const notebook = new TestNotebook();
  const functions = (factor) =>
    `function made() { return ${made}; }\nfunction count(made) { return ${factor} * (${instance} instanceof C); }`;
  for (const factor of [1, 2])
    expect(await notebook.runAll(`%%module m\n${declaration}\n${functions(factor)}`, "count")).toBe(factor);
  await notebook.runAll(declaration, `%%module m\n${functions(3)}`, "count", declaration);
  expect(await notebook.runAll(`%%module m\n${functions(4)}`, "count")).toBe(4);
});

test("data that a class helped to make is kept when the class is defined again, and %why names it otherwise", async () => {
  const notebook = new TestNotebook();
  const declaration = "class C { x = 1; }";
  const module =
    '%%module m\nfunction data() { ran("data"); return [new C().x]; }\nfunction made() { return new C(); }';
  await notebook.runAll(declaration, module, "[data, made]", declaration, "data");
  expect(notebook.ran()).toEqual(["data"]);
  expect(await notebook.text("%why made")).toContain("the class C was defined again");
});

test("a node follows a method that is put on its class later", async () => {
  const notebook = new TestNotebook();
  const module = "%%module m\nfunction f() { return new B().w(); }";
  expect(await notebook.runAll("class B { w() { return 1; } }", module, "f")).toBe(1);
  for (const value of [2, 3])
    expect(await notebook.runAll(`B.prototype.w = () => ${value}`, "f")).toBe(value);
});
