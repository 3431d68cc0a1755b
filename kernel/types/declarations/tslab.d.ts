// What `import * as tslab from "tslab"` gives in this kernel.
export type Display = import("../../../magics/session/display.js").DisplayForms;
export declare const display: Display;
/** A display whose first call adds an output, and whose later calls replace it. */
export declare function newDisplay(): Display;
export declare const versions: { tslab: string; typescript: string; node: string };
