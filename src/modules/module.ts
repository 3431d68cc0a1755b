import type { Location } from "../base/errors.js";

/** Any function: a node's parameters are filled by name, whatever their types. */
export type AnyFunction = (...args: never[]) => unknown;

export interface Parameter {
  readonly name: string;
  /** It has a default or a `?`. */
  readonly optional: boolean;
  /** The annotation as written, where the source is known. */
  readonly type?: string;
  readonly rest?: boolean;
}

/** What a function's source says about it. */
export interface Signature {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  /** Its one parameter is a destructured object, and `parameters` are that object's keys. */
  readonly destructured: boolean;
  /** The return annotation as written, without a surrounding `Promise<>`. */
  readonly type?: string;
  readonly doc?: string;
  readonly location?: Location;
  /** Its body holds no statement. */
  readonly empty?: boolean;
  /** Why its parameters cannot be filled by name. An error only once it is used as a node or a step. */
  readonly problem?: string;
}

export interface ModuleFunction {
  /** The name that the module gives it, `__suffix` included. */
  readonly name: string;
  readonly fn: AnyFunction;
}

/** A named list of functions. Immutable, so what is derived from one can be kept by its identity. */
export interface FlowModule {
  readonly name: string;
  /** Every top-level function in source order, `_helpers` and mutators too. A name may repeat. */
  readonly functions: readonly ModuleFunction[];
  /** The file that it was loaded from. */
  readonly path?: string;
}
