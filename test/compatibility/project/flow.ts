// Every node draws a random number, so it gives the recorded value only if that value is read from disk.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import * as cellflow from "cellflow";
import { checkOutput, config, decorate, extractColumns, mutate, parameterizeValues } from "cellflow";
import { collect, inject, parallelizable, pipeOutput, read, source, step, value } from "cellflow";
import pl from "nodejs-polars";
import { Money, RATES } from "./rates.js";

const _draw = () => Math.random();
const _times = (factor: number) => (n: number) => n * factor;
const _twice = _times(2);
const _shift = (n: number, by: number) => n + by + _draw();
const _csv = read.csv;
const doubled = pl.col("units").mul(2);

export const by_helper = (scale: number) => _draw() * scale;
export const by_class = (by_helper: number) => new Money(by_helper + _draw()).euros;
export const by_import = () => [basename("a/b"), typeof readFileSync, RATES.EU, _draw()];
export const by_library = () => [typeof read.json, typeof cellflow.toDataFrame, _draw()];
export const by_closure = () => _twice(_draw());
export const by_closure_and_library = () => [_twice(_draw()), typeof _csv, typeof read, typeof readFileSync];
export const by_closure_and_class = () => new Money(_twice(_draw())).euros * pl.Series([RATES.US]).sum();

export const tax__eu = decorate(() => RATES.EU + _draw(), config.when({ region: "EU" }));
export const piped = decorate(() => _draw(), pipeOutput(step(_shift, { by: 10 })));
export const checked = decorate(() => _draw(), checkOutput({ range: [0, 1] }));
export const injected = decorate(
  (a: number, b: number) => a + b + _draw(),
  inject({ a: source("tax"), b: value(3) }),
);
export const counted = decorate(
  (count: number) => count + _draw(),
  parameterizeValues("count", { pair: 2, dozen: 12 }),
);
export const raised = decorate((it: number) => it + 100 + _draw(), mutate("pair"));

export const sales = decorate(
  () => pl.DataFrame({ units: [_draw(), _draw()], shop: ["a", "b"] }),
  extractColumns("units"),
);
export const by_series = (units: pl.Series) => units.sum() + _draw();
export const by_frame = (sales: pl.DataFrame) => sales.select(doubled.add(_draw()));

export const page = decorate(() => [1, 1, _draw()], parallelizable());
export const lines = (page: number) => page + _draw();
export const all_lines = decorate((lines: number[]) => [...lines, _draw()], collect("lines"));
