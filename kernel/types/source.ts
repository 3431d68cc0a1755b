import type { Outline } from "./outline.js";
import { SPECIFIED_ID, type SourceText } from "./protocol.js";

/** Longer code is data, most likely. It is not checked, and what it declares is `any`. */
export const LONGEST_CHECKED = 200_000;

/**
 * A piece of code with the pieces whose names it uses. Only the live variables and modules hold on to sources,
 * so the rest is collected, and a question costs the same however many cells have run.
 */
export interface Source {
  content: SourceText;
  needs: readonly Source[];
  /** For plain code that declares more than constants and functions. */
  outline?: Outline;
}

/** The sources and all that they need, oldest first, which puts each after what it needs. */
export function withNeeds(roots: readonly Source[]): Source[] {
  const all = new Set(roots);
  for (const source of all) for (const needed of source.needs) all.add(needed);
  return [...all].sort((a, b) => a.content.id - b.content.id);
}

/** Puts the code's declarations in its place. It then needs only the sources that their types name. */
export function summarise(source: Source, text: string): void {
  const modules = new Map([...source.content.modules].filter(([specifier]) => text.includes(specifier)));
  const named = new Set(
    [...text.matchAll(SPECIFIED_ID)].map(([, id]) => Number(id)).concat(...modules.values()),
  );
  source.needs = named.size > 0 ? withNeeds(source.needs).filter(({ content }) => named.has(content.id)) : [];
  source.content = { ...source.content, kind: "summary", text, links: [], modules, schemas: undefined };
}

/** Every name that the code may use, and more: words in strings and comments cost only an idle link. */
export const wordsOf = (text: string): Set<string> =>
  new Set(text.match(/(?<![\p{ID_Continue}$])[\p{ID_Start}$_][\p{ID_Continue}$]*/gu));
