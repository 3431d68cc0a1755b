/** The jitter module. */

import { declareParameters, decorate, defineModule, mutate } from "cellflow";

function jitter(it: number) {
  return it + 0.5;
}
declareParameters(jitter, ["it"]);
decorate(jitter, mutate("drawn"));

export default defineModule("jitter", { jitter }, { format: 1 });

// Exported by cellflow with its folder; checksum 1655d0a93392
