import { describe, expect, it } from "vitest";
import { acceptsType, acceptsValue } from "../../src/graph/declared-types.js";
import { polars } from "../../src/polars/load.js";
import { driverOf } from "./flows.js";

const pl = polars();
const series = pl.Series("s", [1]);

it.each<[string, unknown, unknown]>([
  ["number", 1, "1"],
  ["boolean", false, 0],
  ["bigint", 1n, 1],
  ["\"a|b\" | 'c' | -1", "a|b", "a"],
  ["| 1\n | true", true, 2],
  ["readonly number[]", [1], [1, "2"]],
  ["(string | null)[][]", [["a", null]], ["a"]],
  ["Array<{ a: 1 | 2 }>", [{}], {}],
  ["pl.Series<pl.Float64>", series, [1]],
  ["pl.DataFrame | pl.LazyDataFrame", series.toFrame().lazy(), series],
  ["Series", { own: "type" }, series.toFrame()],
])("the type %s tells a value that fits from one that does not", (type, good, bad) => {
  expect([acceptsValue(type, good), acceptsValue(type, bad)]).toEqual([true, false]);
});

it.each([
  "Rate",
  "any",
  "number | Rate",
  "() => number[]",
  "T extends A ? 1 : 2[]",
  "keyof X[]",
  "Array<A> & B",
  "`a${string}`",
  "[number, string]",
])("the type %s, which is not simple, takes anything", (type) =>
  expect(acceptsValue(type, Symbol())).toBe(true),
);

it.each<[string, string, boolean]>([
  ["number", "string", false],
  ["number | null", "number", false],
  ["number[]", "string[]", false],
  ["boolean", "number", false],
  ["string", '"a"', false],
  ["pl.Series", "pl.DataFrame", false],
  ["number", "number | string", true],
  ["1 | 2", "number", true],
  ["true | false", "boolean", true],
  ["any", "number", true],
  ["number", "unknown", true],
  ["unknown[]", "Array<number>", true],
  ["Series", "pl.Series<pl.Int64>", true],
])("an edge from %s to %s is accepted: %s", (actual, expected, isAccepted) => {
  expect(acceptsType(expected, actual)).toBe(isAccepted);
});

describe("a build", () => {
  it("lists every edge that does not fit", async () => {
    const source =
      "async function f(): Promise<number> {}\nfunction g(f: string) {}\nfunction h(f: pl.Series) {}";
    await expect(driverOf(source)).rejects.toThrow(
      /2 problems:\n- "g" \(.*line 2\) expects f: string, but "f" .* returns number/,
    );
  });

  it("refuses an input that can have no value", async () => {
    await expect(driverOf("function a(k: number) {} function b(k: string) {}")).rejects.toThrow(
      /"k" cannot be both number .* and string/,
    );
  });

  it("accepts undefined for an optional parameter, and types that overlap", async () => {
    const driver = await driverOf(
      "function f(k: number | string): number | undefined {} function g(k: 1, f?: number) { return k; }",
    );
    expect(await driver.execute(["g"], { inputs: { k: 1 } })).toEqual({ g: 1 });
  });
});
