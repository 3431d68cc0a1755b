import pl from "nodejs-polars";
import { expect, test } from "vitest";
import { Builder, decorate, perKey, rowWise } from "../../src/index.js";
import type { Modifier } from "../../src/graph/protocol/modifier.js";

const sales = pl.DataFrame({ shop: ["b", "a", null, "b", "a", null], price: [1, 2, 3, 4, 5, 6] });
const [shop, price] = sales.getColumns();

async function resultOf(fn: (...args: never[]) => unknown, mark: Modifier, inputs: object) {
  decorate(fn, mark);
  const driver = new Builder().withModules({ result: fn }).build();
  return (await driver.execute(["result"], { inputs: { ...inputs } })).result as pl.Series & pl.DataFrame;
}

test("@rowWise changes no value", async () => {
  const result = await resultOf((price: pl.Series) => price.mul(2), rowWise(), { price });
  expect(result.toArray()).toEqual([2, 4, 6, 8, 10, 12]);
});

test("@perKey gives a Series back in the order of its rows, with null as a key like any other", async () => {
  const result = await resultOf((price: pl.Series) => price.cumSum(), perKey("shop"), { shop, price });
  expect(result.toArray()).toEqual([1, 2, 3, 5, 7, 9]);
});

test("@perKey finds its key in a frame that has no annotation, and keeps the order of the keys", async () => {
  const result = await resultOf((sales: pl.DataFrame) => sales.tail(1), perKey("shop"), { sales });
  expect(result.toObject()).toEqual({ shop: ["b", "a", null], price: [4, 5, 6] });
});

test("@perKey says what does not fit", async () => {
  const run = (fn: (price: pl.Series) => unknown, inputs = {}) =>
    resultOf(fn, perKey("shop"), { shop, price, ...inputs });
  await expect(run((price) => price.sum())).rejects.toThrow("has to return a frame, or a Series");
  await expect(run((price) => price.head(1))).rejects.toThrow("1 values for 2 rows");
  await expect(run((price) => price, { shop: "a" })).rejects.toThrow("has to be a Series");
  await expect(run((price) => price, { shop: shop!.head(2) })).rejects.toThrow(
    "2 keys, but an argument has 6 rows",
  );
  await expect(run((price) => price, { shop: undefined })).rejects.toThrow(/shop/);
});
