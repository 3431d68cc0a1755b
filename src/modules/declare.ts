import { CellflowError } from "../base/errors.js";
import { compiledFrom } from "./compiled.js";
import { isMinified, isShort } from "./minified.js";
import type { AnyFunction, Parameter } from "./module.js";
import { signatureFromText } from "./signature-text.js";
import { declareSignature } from "./signature.js";

const DECLARED = /^(\.\.\.)?(.+?)(\?)?$/su;
const declared = new WeakSet<AnyFunction>();

/**
 * States the names of a function's parameters, where no build tool can change them: `"rate?"` is optional, and
 * `"...rest"` takes what is left. `name` is for a step, whose node is named after it. Goes before `decorate`.
 */
export function declareParameters<F extends AnyFunction>(fn: F, names: readonly string[], name?: string): F {
  const isNames = Array.isArray(names) && names.every((each) => typeof each === "string" && each !== "");
  if (typeof fn !== "function" || !isNames || !["string", "undefined"].includes(typeof name)) {
    throw new CellflowError(
      'declareParameters takes a function and the names of its parameters: declareParameters(bill, ["cost", "tip?"]).',
    );
  }
  const source = compiledFrom(fn)?.code.signature;
  const own = source ?? signatureFromText(fn);
  const stated = names.map(parameterFrom);
  // The keys of a destructured object are never renamed either.
  const fits = (found: string, wanted: string) =>
    found === wanted || (!source && !own.destructured && mayBeRenamed(fn, found, wanted, stated));
  const isCurrent =
    stated.length === own.parameters.length &&
    own.parameters.every(
      (each, at) => !!each.rest === !!stated[at]!.rest && fits(each.name, stated[at]!.name),
    );
  if (!isCurrent && !own.problem) {
    const listed = own.parameters.map((each) => (each.rest ? "..." : "") + each.name).join(", ");
    throw new CellflowError(
      `declareParameters says (${names.join(", ")}), but "${name ?? own.name}" takes (${listed}). Make the two agree.`,
      { location: own.location },
    );
  }
  const parameters = stated.map((each, at) => {
    const written = own.parameters[at];
    return { ...written, ...each, optional: each.optional || !!written?.optional };
  });
  declareSignature(fn, { ...own, name: name ?? own.name, parameters, problem: undefined });
  declared.add(fn);
  return fn;
}

/** The function is written in a file that the user named as source, so no tool has renamed anything. */
export const trustNames = (fn: AnyFunction): void => void declared.add(fn);

/** Its parameters' names come from its source or from `declareParameters`, and not from built JavaScript. */
export const hasSureNames = (fn: AnyFunction): boolean => declared.has(fn) || compiledFrom(fn) !== undefined;

function parameterFrom(text: string): Parameter {
  const [, rest, name, optional] = DECLARED.exec(text)!;
  return { name: name!, optional: !!optional, ...(rest && { rest: true }) };
}

/** Tools shorten a name, number it, or put `_` before it. Any other difference is an edit. */
function mayBeRenamed(fn: AnyFunction, found: string, wanted: string, stated: readonly Parameter[]): boolean {
  const isSwapped = stated.some(({ name }) => name === found);
  const isNumbered = found.startsWith(wanted) && /^[$_]?\d*$/.test(found.slice(wanted.length));
  if (!isSwapped && (isNumbered || isShort(found) || found.startsWith("_"))) return true;
  return found.length <= 3 && isMinified(fn);
}
