import { compiledFrom } from "./compiled.js";
import type { AnyFunction, Signature } from "./module.js";
import { signatureFromText } from "./signature-text.js";

const signatures = new WeakMap<AnyFunction, Signature>();

/** From the function's TypeScript source where cellflow compiled it, and otherwise from its `toString()`. */
export function signatureOf(fn: AnyFunction): Signature {
  let signature = signatures.get(fn);
  if (!signature) signatures.set(fn, (signature = compiledFrom(fn)?.code.signature ?? signatureFromText(fn)));
  return signature;
}

/** Replaces what would be read from the function itself. */
export function declareSignature(fn: AnyFunction, signature: Signature): void {
  signatures.set(fn, signature);
}

/** `args` holds one value per parameter of `signature`. */
export function callWith(fn: AnyFunction, signature: Signature, args: readonly unknown[]): unknown {
  const call = fn as (...args: unknown[]) => unknown;
  if (!signature.destructured) return call(...args);
  return call(Object.fromEntries(signature.parameters.map(({ name }, index) => [name, args[index]])));
}
