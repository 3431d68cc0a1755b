import { CellflowError } from "../errors.js";
import { compiledFrom } from "./compiled.js";
import type { AnyFunction, FlowModule, ModuleFunction } from "./module.js";
import { ADVICE_ON_RENAMING } from "./signature-text.js";
import { declareSignature, signatureOf } from "./signature.js";

/** A module whose functions' types are known, so that a driver's results are typed. */
export interface TypedModule<Functions> extends FlowModule {
  /** For the type checker only. */
  readonly __functions?: Functions;
}

/** The module behind what `import * as m from "./m"` gives in a cell. */
export const MODULE_OF = Symbol("module");

const converted = new WeakMap<object, FlowModule>();

/** Makes a module of the functions in `functions`, each under its key. */
export function defineModule<Functions extends object>(
  name: string,
  functions: Functions,
): TypedModule<Functions> {
  if (typeof name !== "string" || typeof functions !== "object" || functions === null) {
    throw new CellflowError(
      'defineModule takes a name and an object of functions: defineModule("m", { f, g }).',
    );
  }
  const listed = Object.entries(functions).flatMap(([key, fn]: [string, unknown]) =>
    isPlainFunction(fn) && key !== "default" ? [{ name: key, fn }] : [],
  );
  distrustRenamedParameters(listed);
  return { name, functions: listed };
}

/** Takes a module, or an object of functions such as `import * as m` gives. */
export function toModule(given: object): FlowModule {
  if (isModule(given)) return given;
  if (typeof given !== "object" || given === null) {
    throw new CellflowError(`Expected a module or an object of functions, but got ${typeof given}.`);
  }
  const { [MODULE_OF]: own, default: main } = given as { [MODULE_OF]?: FlowModule; default?: unknown };
  if (isModule(main)) return main;
  let module = own ?? converted.get(given);
  if (!module) {
    const name = Object.entries(given).find(([, value]) => isPlainFunction(value))?.[0];
    converted.set(given, (module = defineModule(name ?? "module", given)));
  }
  return module;
}

export function isModule(value: unknown): value is FlowModule {
  const { name, functions } = (value ?? {}) as Partial<FlowModule>;
  return typeof name === "string" && Array.isArray(functions);
}

function isPlainFunction(value: unknown): value is AnyFunction {
  return typeof value === "function" && !/^class\b/.test(Function.prototype.toString.call(value));
}

/** esbuild turns `b(a)` into `b(a2)` when `a` is also a function of the file, and minifiers rename everything. */
function distrustRenamedParameters(functions: readonly ModuleFunction[]): void {
  const names = new Set(functions.map(({ name }) => name));
  for (const { name, fn } of functions) {
    const signature = signatureOf(fn);
    if (signature.destructured || signature.problem || compiledFrom(fn)) continue;
    const parameters = signature.parameters.map((parameter) => parameter.name);
    const numbered = parameters.find((p) => !names.has(p) && names.has(p.replace(/[2-9]$|[1-9]\d$/, "")));
    const isMinified = fn.name !== name && fn.name.length <= 2 && parameters.every((p) => p.length <= 2);
    const suspect = numbered ?? (isMinified ? parameters[0] : undefined);
    if (suspect === undefined) continue;
    const problem = `its parameter "${suspect}" looks renamed by a build tool. ${ADVICE_ON_RENAMING}`;
    declareSignature(fn, { ...signature, problem });
  }
}
