import Module, { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { polars } from "./load.js";

const POLARS = "nodejs-polars";

type Resolve = (specifier: string, context: unknown) => unknown;

interface Loader {
  _resolveFilename(request: string, ...rest: unknown[]): string;
  /** From Node 22.15. The older hooks for `import` run on a thread of their own, which costs too much. */
  registerHooks?(hooks: { resolve(specifier: string, context: unknown, next: Resolve): unknown }): void;
}

/** Gives packages that load polars our copy, since one copy's frames are foreign objects to another. */
export function shareOnePolars(): void {
  const loader = Module as unknown as Loader;
  const ours = createRequire(import.meta.url).resolve(POLARS);
  // A package may hold on to the functions that it finds, so they are corrected first.
  const corrected = () => (polars(), ours);
  const resolveFilename = loader._resolveFilename;
  loader._resolveFilename = function (request, ...rest) {
    return request === POLARS ? corrected() : resolveFilename.call(this, request, ...rest);
  };
  loader.registerHooks?.({
    resolve: (specifier, context, next) =>
      specifier === POLARS
        ? { url: pathToFileURL(corrected()).href, shortCircuit: true }
        : next(specifier, context),
  });
}
