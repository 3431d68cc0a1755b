// Signs that a minifier has been over a function.
import { closureOf } from "./closures.js";
import type { AnyFunction } from "./module.js";
import { isCompact } from "./signature-text.js";

export const isShort = (name: string): boolean => name.length > 0 && name.length <= 2;

/**
 * Its text is the first sign. `isAmongShortened`: the functions beside it have lost their
 * names. Asking V8 about a function is slow, so call this only for one that is in doubt.
 */
export function isMinified(fn: AnyFunction, isAmongShortened = false): boolean {
  const isSuspect = isAmongShortened || isCompact(fn);
  if (!isSuspect && fn.name !== "") return false;
  const { file = "", scopes = [] } = closureOf(fn) ?? {};
  // tsx takes out the spaces too, but what runs straight from TypeScript has not been minified.
  if (/\.[cm]?tsx?($|\?)/.test(file)) return false;
  // A function without a name is judged by the names of its file.
  const around = Object.keys(scopes.find(({ isModule }) => isModule)?.variables ?? {});
  return isSuspect || (around.length > 0 && around.every(isShort));
}
