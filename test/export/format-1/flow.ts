/** The flow dataflow. */

import { config, declareParameters, decorate, defineModule, mutate } from "cellflow";

const rate = 3;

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

function voucher(it: number) {
  return it - 2;
}
declareParameters(voucher, ["it"]);
decorate(voucher, mutate("bill"));

/** What the notebook ran with. */
export const settings = {
  config: { region: "EU" },
  inputs: { qty: 4, rate },
  overrides: {},
};

export default defineModule("flow", { cost, bill__eu, voucher }, { format: 1 });

// Exported by cellflow; checksum ccad07825dd2
