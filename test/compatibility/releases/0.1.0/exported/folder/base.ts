/** The base module. */

import { declareParameters, decorate, defineModule, extractColumns } from "cellflow";
import { pl } from "nodejs-polars";
import { offset } from "./shared.js";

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

export default defineModule("base", { drawn, sales, total }, { format: 1 });

// Exported by cellflow with its folder; checksum edb71009d7f9
