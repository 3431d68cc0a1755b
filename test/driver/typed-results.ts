// Never run: typed-results.test.ts has the compiler check it.
import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import { Builder, defineModule, loadModule, read, toDataFrame } from "../../src/index.js";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(proof: Same<Actual, Expected>): void };

const first = defineModule("first", {
  count: async () => 1,
  label__us: (): string => "a",
  later: () => 1,
  _helper: () => 1,
});
const builder = new Builder()
  .withModules(first, { later: (): boolean => true })
  .withModules(await loadModule("m.ts"));

const result = await builder.build().execute(["count", "label", "later", "count.raw", "_helper"]);
typeOf(result).is<{ count: number; label: string; later: boolean; "count.raw": unknown; _helper: unknown }>(
  true,
);
// @ts-expect-error An override has its node's type.
await builder.build().execute(["count"], { overrides: { count: "1" } });

typeOf(await builder.withResultBuilder(toDataFrame).build().execute(["count"])).is<DataFrame>(true);
typeOf(
  await builder
    .withAdapter({ buildResult: () => 1 })
    .build()
    .execute(["count"]),
).is<number>(true);
typeOf(await read.csv("a.csv", { lazy: true })).is<LazyDataFrame>(true);
typeOf(await read.json("a.json")).is<DataFrame>(true);
