import { fileURLToPath } from "node:url";
import { withSlashes } from "../../src/compiler/type-host.js";
import { AT_HAND } from "./protocol.js";

const ownFile = (path: string) => withSlashes(fileURLToPath(new URL(path, import.meta.url)));

/** The declarations of the modules that only cells can import, by specifier. */
export const DECLARED_MODULES: ReadonlyMap<string, string> = new Map([
  [AT_HAND, ownFile("./declarations/cells.d.ts")],
  ["tslab", ownFile("./declarations/tslab.d.ts")],
]);
