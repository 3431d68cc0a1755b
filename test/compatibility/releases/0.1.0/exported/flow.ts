/** The flow dataflow. */

import { declareParameters, decorate, defineModule, extractColumns, mutate } from "cellflow";
import { pl } from "nodejs-polars";

const offset = 5;

const _draw = () => 0.5;

export function drawn(scale: number): number {
  return _draw() * scale + offset;
}
declareParameters(drawn, ["scale"]);

export function sales(drawn: number): pl.DataFrame {
  return pl.DataFrame({ units: [drawn, _draw()] });
}
declareParameters(sales, ["drawn"]);
decorate(sales, extractColumns("units"));

export function total(units: pl.Series): number {
  return Number(units.sum()) + _draw();
}
declareParameters(total, ["units"]);

function jitter(it: number) {
  return it + 0.5;
}
declareParameters(jitter, ["it"]);
decorate(jitter, mutate("drawn"));

/** What the notebook ran with. */
export const settings = {
  config: {},
  inputs: { scale: 10 },
  overrides: {},
};

export default defineModule("flow", { drawn, sales, total, jitter }, { format: 1 });

// Exported by cellflow; checksum ddffe8ed31e7
