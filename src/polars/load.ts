import type Polars from "nodejs-polars";
import { addon, bindingModule } from "./binding.js";
import { countChanges } from "./changes.js";
import { watchForOtherCopies } from "./copies.js";
import { CORRECTIONS } from "./corrections/index.js";
import { install } from "./corrections/install.js";
import { watchReaders, watchWriters } from "./readers.js";

type Exports = { default: typeof Polars };
type Writers = { prototype: Parameters<typeof watchWriters>[0] };

/** Two copies of cellflow may share one of polars. */
const CORRECTED = Symbol.for("cellflow.corrected");

let loaded: Exports | undefined;

/** All that the one copy of polars exports, loaded and corrected at its first use. */
export function polarsExports(): Exports {
  if (!loaded) {
    const exports = bindingModule("index") as Exports;
    if (!(CORRECTED in exports)) {
      Object.defineProperty(exports, CORRECTED, { value: true });
      install(Object.values(CORRECTIONS));
      watchForOtherCopies();
    }
    watchReaders(exports);
    watchReaders(exports.default);
    for (const name of ["JsDataFrame", "JsLazyFrame"]) watchWriters((addon()[name] as Writers).prototype);
    for (const name of ["JsDataFrame", "JsSeries"]) countChanges((addon()[name] as Writers).prototype);
    loaded = exports;
  }
  return loaded;
}

export const polars = (): typeof Polars => polarsExports().default;
