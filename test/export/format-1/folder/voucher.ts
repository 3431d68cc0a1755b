/** The voucher module. */

import { declareParameters, decorate, defineModule, mutate } from "cellflow";

function voucher(it: number) {
  return it - 2;
}
declareParameters(voucher, ["it"]);
decorate(voucher, mutate("bill"));

export default defineModule("voucher", { voucher }, { format: 1 });

// Exported by cellflow with its folder; checksum 09635d84b04f
