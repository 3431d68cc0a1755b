// A packed value is V8's serialization of a copy in which each thing that V8 cannot carry is one of these parts.
import { CellflowError } from "../../base/errors.js";

export const PART = "\0part";

/** A lone number is this byte and a double, which is faster than V8's serializer. V8's output starts with 0xff. */
export const NUMBER_TAG = 0;

/** Something that every process has, or can import. */
export interface Reference {
  /** `globalThis`, a specifier of Node's or polars', `cellflow:` and a path within it, or a package's file. */
  readonly module: string;
  /** As by `require`, or by a cell's `import`. The default is Node's own `import`. */
  readonly loader?: "require" | "cell";
  readonly path: readonly string[];
}

/** The top-level variables of one cell or file, which its functions share. */
export interface TopLevel {
  readonly file: string;
  readonly variables: Map<string, unknown>;
  /** Where its `import()` and `require` start from. */
  importer?: string;
}

/** A name that compiled code finds outside its own program. */
export interface Slot {
  value?: unknown;
}

export interface Field {
  readonly key: unknown;
  readonly enumerable: boolean;
  readonly value?: unknown;
  readonly get?: unknown;
  readonly set?: unknown;
}

export interface CodePart {
  /** `declaration`: its source is a function that makes the value. */
  readonly [PART]: "function" | "class" | "declaration";
  readonly source: string;
  readonly line: number;
  readonly name: string;
  /** Lets a process that already has this function use its own. */
  readonly token: string | undefined;
  readonly top: TopLevel;
  /** Those of `top`'s variables that it uses. */
  readonly shared: string[];
  readonly captured: Map<string, unknown>;
  readonly fields: Field[];
}

export interface ObjectPart {
  readonly [PART]: "object" | "error";
  prototype: unknown;
  readonly fields: Field[];
}

export type Part =
  | CodePart
  | ObjectPart
  | ({ readonly [PART]: "reference" } & Reference)
  | { readonly [PART]: "encoded" | "lazy" | "expr"; readonly bytes: Buffer }
  | { readonly [PART]: "prototype"; of: unknown }
  | { readonly [PART]: "regexp"; readonly pattern: RegExp; readonly lastIndex: number }
  | { readonly [PART]: "url" | "symbol" | "require"; readonly text: string };

/** The variables that lead to a value, innermost first. */
export type Trail =
  | { readonly name?: string; readonly value?: object; readonly file?: string; readonly before: Trail }
  | undefined;

export interface Parcel {
  readonly value: unknown;
  /** What the code reads of `process.env` and `globalThis`, by path. */
  readonly globals: Map<string, unknown>;
}

/** The message names what cannot be sent to another process, and the variables that lead to it. */
export class Unserializable extends CellflowError {
  /** It is part of the notebook itself, such as `display`. */
  belongsToNotebook = false;
}

/** Ids for the functions that a process sent or rebuilt, so that one that is sent back keeps its identity. */
export class Tokens {
  private readonly tokens = new WeakMap<object, string>();
  private readonly functions = new Map<string, WeakRef<object>>();
  /** Created lazily: each task has its own tokens, and most tasks send no function. */
  private forget: FinalizationRegistry<string> | undefined;

  constructor(private readonly outer?: Tokens) {}

  tokenOf(fn: object): string | undefined {
    return this.tokens.get(fn) ?? this.outer?.tokenOf(fn);
  }

  functionOf(token: string | undefined): object | undefined {
    if (token === undefined) return undefined;
    return this.functions.get(token)?.deref() ?? this.outer?.functionOf(token);
  }

  add(fn: object, token: string): string {
    this.tokens.set(fn, token);
    this.functions.set(token, new WeakRef(fn));
    this.forget ??= new FinalizationRegistry((gone) => this.functions.delete(gone));
    this.forget.register(fn, token);
    return token;
  }
}
