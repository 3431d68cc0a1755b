import type { Display } from "../../magics/display.js";
import { packageVersion } from "../../magics/versions.js";
import { process } from "./process.js";

/** What `import * as tslab from "tslab"` gives, so that notebooks written for tslab run unchanged. */
export function tslabModule(display: Display) {
  const versions = {
    tslab: packageVersion("cellflow"),
    typescript: packageVersion("typescript"),
    node: process.version,
  };
  return { display, newDisplay: display.slot, versions };
}
