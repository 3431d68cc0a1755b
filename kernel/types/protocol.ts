// What the kernel asks of the language service's thread. Each request carries all the code that it rests on,
// so the thread can be ended at any time and loses nothing but its warmth.

/** The module of what cells have at hand: declarations/cells.d.ts. */
export const AT_HAND = "cellflow:cells";

/** A source is a TypeScript module beside the notebook, which others import by this. */
export const specifierOf = (id: number): string => `./cellflow~${id}`;
export const SPECIFIED_ID = /cellflow~(\d+)/g;

/** A statement that gives a source one name from outside it. */
export interface Link {
  readonly name: string;
  readonly gives: "value" | "type" | "both";
  readonly statement: string;
}

/** The columns of a computed frame, each with the name of its type. */
export type Schema = ReadonlyMap<string, string>;

export const parameterKey = (functionName: string, parameter: string): string =>
  `${functionName}(${parameter}`;

const TYPED =
  /^(U?Int(8|16|32|64)|Float(32|64)|Bool|String|Categorical|Date|Datetime|Time|Duration|Decimal)$/;

/** What to add to a frame's type, so that its columns and records have theirs. See src/polars/types.ts. */
export function markOf(schema: Schema | undefined): string {
  if (!schema) return "";
  const typeOf = (variant: string) =>
    TYPED.test(variant) ? `import("nodejs-polars").DataType.${variant}` : "any";
  const columns = Array.from(schema, ([name, variant]) => `${JSON.stringify(name)}: ${typeOf(variant)};`);
  return ` & { readonly "~columns"?: { ${columns.join(" ")} } }`;
}

/** A piece of a notebook's code, as the service gets it. */
export interface SourceText {
  readonly id: number;
  /** `draft`: still being written. `summary`: the declarations that are left of plain code once it is checked. */
  readonly kind: "plain" | "module" | "draft" | "summary";
  readonly text: string;
  readonly links: readonly Link[];
  /** The sources of the live modules that it imports, by specifier. */
  readonly modules: ReadonlyMap<string, number>;
  /** Types for those parameters of its top-level functions that have none. */
  readonly parameters: ReadonlyMap<string, string>;
  /** Of the frames that it names, and under `parameterKey` of those that feed its functions. */
  readonly schemas?: ReadonlyMap<string, Schema>;
}

/** A parameter, and the type of the node that feeds it. */
export interface Edge {
  readonly source: number;
  readonly functionName: string;
  readonly parameter: string;
  readonly given: string;
}

export interface Check {
  readonly source: number;
  readonly edges: readonly Edge[];
}

/** Lines count from 0. */
export interface Findings {
  readonly errors: readonly { line: number; message: string; isMissingName: boolean }[];
  readonly misfits: readonly { edge: number; line: number; wanted: string; given: string }[];
  readonly summary?: string;
}

export interface Suggestions {
  /** `name`: where any name in scope may stand. */
  readonly place: "name" | "member" | "string" | "comment";
  /** Where the text that they replace starts. */
  readonly start: number;
  readonly matches: readonly { text: string; kind: string }[];
}

export interface Description {
  readonly declaration: string;
  readonly documentation: string;
}

interface Cursor {
  readonly source: number;
  readonly offset: number;
}

export interface Questions {
  check(checks: readonly Check[]): Findings[];
  complete(cursor: Cursor): Suggestions;
  describe(cursor: Cursor): Description | undefined;
}

export interface Request {
  readonly question: keyof Questions;
  readonly subject: unknown;
  readonly sources: readonly SourceText[];
}

/** Replies come in the order of the requests. */
export type Reply = { readonly answer: unknown } | { readonly failure: string };

export interface ServiceData {
  readonly directory: string;
  readonly modifierNames: readonly string[];
}
