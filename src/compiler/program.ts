import type { CompiledFunction, Uses } from "../modules/compiled.js";

/** The two parameters of the function that a program is compiled to. */
export const RUNTIME = "ƒrun";
export const SCOPE = "ƒscope";

/**
 * - `plain`: a cell whose declarations become the notebook's variables.
 * - `module`: a cell with its own top level, which can also see the notebook's variables.
 * - `file`: a file.
 */
export type ProgramKind = "plain" | "module" | "file";

export interface ImportedName {
  readonly local: string;
  /** `*` for the namespace. */
  readonly imported: string;
  /** An import that is never used as a value may be a type, which the module need not export. */
  readonly isUsed: boolean;
}

export interface Import {
  readonly specifier: string;
  readonly names: readonly ImportedName[];
  /** `export * from`. */
  readonly exportsAll: boolean;
  readonly line: number;
}

/** One top-level statement. */
export interface StatementFacts extends Uses {
  readonly declares: readonly string[];
  /** The reads that can happen while the statement runs, rather than later in a function that it defines. */
  readonly readsNow: readonly string[];
  /** Those of `reads` that are inside a function. */
  readonly readsLater: readonly string[];
}

/** A cell or a file, compiled. */
export interface Program {
  readonly id: number;
  readonly kind: ProgramKind;
  readonly label: string;
  /** An expression: the async function of RUNTIME and SCOPE that runs it. */
  readonly code: string;
  /** The top-level variables, in the order of the accessors that `code` hands to `declare`. */
  readonly declared: readonly string[];
  /** Those declared with `var`, which have a value before their declaration has run. */
  readonly hoisted: readonly string[];
  readonly imports: readonly Import[];
  readonly exports: readonly { readonly exported: string; readonly local: string }[];
  readonly topFunctions: readonly { readonly name: string; readonly local: string }[];
  readonly functions: readonly CompiledFunction[];
  readonly statements: readonly StatementFacts[];
  /** The names that it takes straight from the language or from Node. */
  readonly builtIns: ReadonlySet<string>;
  /** The first line on which each name from outside is used. */
  readonly outside: ReadonlyMap<string, number>;
  /** True if the last expression is an assignment. A promise that it stores must not be awaited. */
  readonly endsInAssignment: boolean;
}
