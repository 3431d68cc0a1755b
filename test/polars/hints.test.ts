import { expect, it } from "vitest";
import { Builder } from "../../src/index.js";
import { polarsHint } from "../../src/polars/hints.js";
import { polars } from "../../src/polars/load.js";

const pl = polars();
const frame = pl.readCSV("count,text\n1,a\n2,b\n");
const floats = pl.Series("x", [1, 3]);
const untyped = (value: unknown) => value as Record<string, (...args: unknown[]) => unknown>;

it.each<[string, () => unknown]>([
  ["frame.select(expression)", () => untyped(floats).mul!(pl.col("x"))],
  ["verticalRelaxed", () => pl.concat([frame.select("count"), floats.alias("count").toFrame()])],
  ["Cast one key", () => frame.join(floats.alias("count").toFrame(), { on: "count" })],
  ["Add its result as a column", () => frame.groupBy("text").agg(pl.col("count").mapElements(String))],
  ["collect it first", () => untyped(frame.lazy()).getColumn!("count")],
  ['Did you mean "count"', () => frame.select(pl.col("cuont"))],
  ['no column "z"', () => frame.getColumn("z")],
  ['write pl.lit("zebra")', () => frame.filter(pl.col("text").eq("zebra"))],
  ["holds text", () => frame.select(pl.col("text").mul(2))],
  ["equally long", () => floats.add(pl.Series("y", [1, 2, 3]))],
  ["keep every digit", () => JSON.stringify(floats.cast(pl.UInt64).toArray())],
])("a node that fails in polars is told: %s", async (advice, mistake) => {
  const driver = new Builder().withModules({ mistake }).build();
  await expect(driver.execute(["mistake"])).rejects.toThrow(advice);
});

it("suggests a column of the node's arguments", async () => {
  const driver = new Builder().withModules({ column: (data) => data.getColumn("cuont") }).build();
  await expect(driver.execute(["column"], { inputs: { data: frame } })).rejects.toThrow(
    'Did you mean "count"',
  );
});

it("has nothing to say about other errors", () => {
  expect([polarsHint(new Error("no")), polarsHint(undefined)]).toEqual([undefined, undefined]);
});
