// Code whose top-level names are still open, so that cells can be put together without their names clashing.
import type { Origin } from "./origin.js";

/** Something that a file's top level declares or imports, or a global. */
export interface Name {
  preferred: string;
  /** For an import. `imported` is `*` for the namespace. */
  readonly from?: { readonly specifier: string; readonly imported: string };
  readonly isGlobal?: boolean;
  /** It is spelled as it prefers before any other name gets a turn. */
  isPublic?: boolean;
  /** The statements that declare it. */
  readonly pieces: () => readonly Piece[];
}

export interface Mention {
  readonly name: Name;
  readonly isType?: boolean;
  /** It is used while the file loads. */
  readonly isEager?: boolean;
  /** The names that the code around it declares, which would capture it. */
  readonly locals?: ReadonlySet<string>;
  /** How it was spelled there, which nothing captured. */
  readonly written?: string;
  /** It is the value of this key in an object. */
  readonly key?: string;
}

export type Code = readonly (string | Mention)[];

/** One top-level statement. */
export interface Piece {
  readonly origin?: Origin;
  /** Its place among the pieces of its origin. */
  readonly position: number;
  /** `decoration`: attaches modifiers. `effect`: declares nothing. */
  readonly kind: "function" | "type" | "variable" | "effect" | "decoration";
  readonly declares: readonly Name[];
  /** The comments above it. */
  readonly lead?: string;
  code: Code;
  isExported?: boolean;
  /** The origin in whose file it goes, if not its own. */
  home?: Origin;
  /** The function that it should stand above, if it would come later. */
  above?: Piece;
}

export const mentionsIn = (code: Code): Mention[] => code.filter((part) => typeof part !== "string");

export const eager = (name: Name): Mention => ({ name, isEager: true });

export function joined(items: readonly Code[], separator = ", "): Code {
  return items.flatMap((item, index) => (index === 0 ? item : [separator, ...item]));
}

export function keyText(key: string): string {
  if (key === "__proto__") return '["__proto__"]';
  return /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key) ? key : JSON.stringify(key);
}

/** `roots`, and the declarations of all that they mention. */
export function reachedFrom(roots: Iterable<Piece>, follows = (_: Mention) => true): Set<Piece> {
  const reached = new Set(roots);
  for (const { code } of reached)
    for (const mention of mentionsIn(code))
      if (follows(mention)) for (const piece of mention.name.pieces()) reached.add(piece);
  return reached;
}
