import { expect, test } from "vitest";
import { flowOf, valuesOf } from "./flow.js";

test("a rest parameter takes every value, defaults included", async () => {
  const flow = await flowOf(
    `function _all(...xs) { return xs } @does(_all) function f(a, b = 7, c = { k: [-1, "x"] }) {}`,
  );
  expect(await flow.get("f", { a: 1 })).toEqual([1, 7, { k: [-1, "x"] }]);
  expect(await flow.get("f", { a: 1, b: null, c: 3 })).toEqual([1, null, 3]);
});

test("the function's default beats the implementation's, which applies where it has none", async () => {
  const source = `function _impl({ a, b = 100, c = 200, d = 300 }) { return [a, b, c, d] }
    @does(_impl) function f({ a, b = 7, c }: { a: number, b?: number, c?: number }) {}`;
  expect(await valuesOf(source, {}, { a: 1, c: undefined })).toEqual({ f: [1, 7, 200, 300] });
});

test("a mapping goes from the implementation's parameters to the function's, and may swap them", async () => {
  const source = `function _minus(x, y) { return x - y }
    @does(_minus, { x: "b", y: "a" }) function f(a, b = 7) {}
    @does(_minus, { x: "y", y: "x" }) function g(x, y) {}`;
  expect(await valuesOf(source, {}, { a: 1, x: 1, y: 3 })).toEqual({ f: 6, g: 2 });
});

test("it layers with config and parameterize in any order", async () => {
  const modifiers = [
    `@config.when({ on: true })`,
    `@parameterizeValues("b", { x2: 2, x3: 3 })`,
    `@does((a, b) => a * b)`,
  ];
  for (const order of [modifiers, modifiers.toReversed()]) {
    expect(await valuesOf(`${order.join(" ")} function f__on(a, b) {}`, { on: true }, { a: 7 })).toEqual({
      x2: 14,
      x3: 21,
    });
  }
});

const LINEAR = `class Linear {
  constructor(weights) { this.weights = weights }
  getDependents() { return Object.keys(this.weights) }
  predict(inputs) { return Object.entries(this.weights).reduce((sum, [name, w]) => sum + w * inputs[name], 0) }
  compute(inputs) { return -this.predict(inputs) }
}`;

test("model and dynamicTransform take their dependencies from config", async () => {
  const source = `${LINEAR} @model(Linear, "w") function f() {} @dynamicTransform(Linear, "w") function g() {}`;
  const flow = await flowOf(source, { w: { a: 2, b: 3 } });
  expect(flow.needs("f")).toEqual(["a", "b"]);
  expect(await flow.all({ a: 1, b: 10 })).toEqual({ f: 32, g: -32 });
});

test.each([
  [`@does((a) => a) function f(a) { return 5 }`, /@does on "f".*Leave it empty/],
  [`function _i(x) {} @does(_i) function f(a) {}`, /_i needs "x".*map it/],
  [`function _i(a) {} @does(_i) function f(a, b) {}`, /_i has no parameter for "b"/],
  [`function _i(x) {} @does(_i, { x: "nope" }) function f(a) {}`, /no parameter "nope"/],
  [`const K = 2; @does((a) => a) function f(a = K) {}`, /default of "a" has to be a literal/],
  [`${LINEAR} @model(Linear, "absent") function f() {}`, /@model on "f".*config key "absent"/],
  [`@model(class Empty {}, "w") function f() {}`, /Empty needs a method getDependents/],
])("%s is refused", async (source, message) => {
  await expect(flowOf(source, { w: {} })).rejects.toThrow(message);
});
