import { createRequire } from "node:module";
import type Polars from "nodejs-polars";
import { watchReaders } from "./readers.js";

type Exports = { default: typeof Polars };

let loaded: Exports | undefined;

/** All that the one copy of polars exports, loaded at its first use. */
export function polarsExports(): Exports {
  if (!loaded) {
    loaded = createRequire(import.meta.url)("nodejs-polars") as Exports;
    watchReaders(loaded);
    watchReaders(loaded.default);
  }
  return loaded;
}

export const polars = (): typeof Polars => polarsExports().default;
