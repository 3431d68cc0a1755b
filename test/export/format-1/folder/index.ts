/**
 * The folder dataflow.
 *
 * ├── billing.ts  The billing module
 * ├── shared.ts  What the modules and settings share
 * └── voucher.ts  The voucher module
 */

import billing from "./billing.js";
import { rate } from "./shared.js";
import voucher from "./voucher.js";

/** What the notebook ran with. */
export const settings = {
  config: { region: "EU" },
  inputs: { qty: 4, rate },
  overrides: {},
};

/** In the order in which their mutations apply. */
export const modules = [billing, voucher] as const;

// Exported by cellflow with its folder; checksum 1726842614c9
