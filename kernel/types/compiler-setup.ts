// How the compiler is set up for users' code, in the kernel and on the command line alike.
import { fileURLToPath } from "node:url";
import ts from "typescript";

export const withSlashes = (path: string): string => path.replaceAll("\\", "/");
const ownFile = (path: string) => withSlashes(fileURLToPath(new URL(path, import.meta.url)));

export const CELLS = ownFile("./declarations/cells.d.ts");
export const TSLAB = ownFile("./declarations/tslab.d.ts");
export const OUR_CODE = ownFile("../../");
/** As when they run, these come from cellflow's own folder, whatever the user's holds. */
export const OWN_PACKAGE = /^(cellflow|nodejs-polars)(\/|$)/;
/** Only cellflow's internals name these, and their types are large. */
export const LEFT_OUT = /^(typescript|acorn|vega|vega-lite|zeromq)$/;

export const BASE_OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  lib: ["lib.esnext.d.ts"],
  types: ["node"],
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  strict: true,
  allowJs: true,
};
