import { createRequire } from "node:module";
import type Polars from "nodejs-polars";

let loaded: typeof Polars | undefined;

/** The one copy of polars, loaded at its first use. */
export function polars(): typeof Polars {
  return (loaded ??= (createRequire(import.meta.url)("nodejs-polars") as { default: typeof Polars }).default);
}
