import { createRequire } from "node:module";
import type Polars from "nodejs-polars";
import { watchReaders, watchWriters } from "./readers.js";

type Exports = { default: typeof Polars };

type Native = {
  default: Record<"JsDataFrame" | "JsLazyFrame", { prototype: Parameters<typeof watchWriters>[0] }>;
};

let loaded: Exports | undefined;

/** All that the one copy of polars exports, loaded at its first use. */
export function polarsExports(): Exports {
  if (!loaded) {
    const require = createRequire(import.meta.url);
    loaded = require("nodejs-polars") as Exports;
    watchReaders(loaded);
    watchReaders(loaded.default);
    const native = (require("nodejs-polars/bin/internals/polars_internal.js") as Native).default;
    for (const { prototype } of [native.JsDataFrame, native.JsLazyFrame]) watchWriters(prototype);
  }
  return loaded;
}

export const polars = (): typeof Polars => polarsExports().default;
