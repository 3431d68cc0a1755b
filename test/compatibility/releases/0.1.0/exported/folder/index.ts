/**
 * The folder dataflow.
 *
 * ├── base.ts  The base module
 * │   ├── drawn [9:11]
 * │   ├── sales [14:16]
 * │   └── total [20:22]
 * ├── jitter.ts  The jitter module
 * └── shared.ts  What the modules and settings share
 */

import base from "./base.js";
import jitter from "./jitter.js";

/** What the notebook ran with. */
export const settings = {
  config: {},
  inputs: { scale: 10 },
  overrides: {},
};

/** In the order in which their mutations apply. */
export const modules = [base, jitter] as const;

// Exported by cellflow with its folder; checksum fb87367c7f96
