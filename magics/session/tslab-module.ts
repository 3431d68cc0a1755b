import { packageVersion } from "../../src/base/versions.js";
import type { Display } from "./display.js";

/** Read now, since a cell may replace `process`. */
const NODE_VERSION = process.version;

/** What `import * as tslab from "tslab"` gives, so that notebooks written for tslab run unchanged. */
export function tslabModule(display: Display) {
  const versions = {
    tslab: packageVersion("cellflow"),
    typescript: packageVersion("typescript"),
    node: NODE_VERSION,
  };
  return { display, newDisplay: display.slot, versions };
}
