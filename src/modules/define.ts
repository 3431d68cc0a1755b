import { CellflowError } from "../base/errors.js";
import type { AnyFunction, FlowModule } from "./module.js";
import { distrustRenamedParameters } from "./renaming.js";

/** The version of the files that an export writes. Every earlier one stays readable. */
export const FORMAT = 1;

/** A module whose functions' types are known, so that a driver's results are typed. */
export interface TypedModule<Functions> extends FlowModule {
  /** For the type checker only. */
  readonly __functions?: Functions;
}

/** The module behind what `import * as m from "./m"` gives in a cell. */
export const MODULE_OF = Symbol("module");

const converted = new WeakMap<object, FlowModule>();

/** Makes a module of the functions in `functions`, each under its key. An export states its `format`. */
export function defineModule<Functions extends object>(
  name: string,
  functions: Functions,
  { format = FORMAT }: { readonly format?: number } = {},
): TypedModule<Functions> {
  if (typeof name !== "string" || typeof functions !== "object" || functions === null) {
    throw new CellflowError(
      'defineModule takes a name and an object of functions: defineModule("m", { f, g }).',
    );
  }
  requireKnownFormat(format, `The module "${name}"`);
  const listed = Object.entries(functions).flatMap(([key, fn]: [string, unknown]) =>
    isPlainFunction(fn) && key !== "default" ? [{ name: key, fn }] : [],
  );
  distrustRenamedParameters(listed);
  return { name, functions: listed };
}

export function requireKnownFormat(format: number, subject: string): void {
  if (Number.isInteger(format) && format >= 1 && format <= FORMAT) return;
  throw new CellflowError(
    `${subject} was exported in format ${format}, and this cellflow reads up to format ${FORMAT}. Update cellflow.`,
  );
}

/** A file may list the modules of a flow, in their order, as the index of an exported folder does. */
export function listedModules({ modules }: { modules?: unknown }): FlowModule[] | undefined {
  const isList = Array.isArray(modules) && modules.every((each) => Object(each) === each);
  return isList ? modules.map(toModule) : undefined;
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
