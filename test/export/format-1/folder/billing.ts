/** The billing module. */

import { config, declareParameters, decorate, defineModule } from "cellflow";

/** What the goods cost. */
export function cost(qty: number, rate: number): number {
  return qty * rate;
}
declareParameters(cost, ["qty", "rate"]);

export function bill__eu(cost: number, tip = 5): number {
  return cost + tip;
}
declareParameters(bill__eu, ["cost", "tip?"]);
decorate(bill__eu, config.when({ region: "EU" }));

export default defineModule("billing", { cost, bill__eu }, { format: 1 });

// Exported by cellflow with its folder; checksum 2cb24416d6c8
