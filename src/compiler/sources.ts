import type { Location } from "../base/errors.js";

const MAX_CHARACTERS = 30_000_000;
const sources = new Map<string, string>();
let characters = 0;

/** Keeps the text of a cell or a file, to quote it in errors. The oldest go once there is too much. */
export function rememberSource(label: string, source: string): void {
  characters += source.length - (sources.get(label)?.length ?? 0);
  sources.delete(label);
  sources.set(label, source);
  for (const [oldest, text] of sources) {
    if (characters <= MAX_CHARACTERS) break;
    characters -= text.length;
    sources.delete(oldest);
  }
}

export function sourceLine({ file, line }: Location): string | undefined {
  return sources.get(file)?.split(/\r\n|[\n\r\u2028\u2029]/, line)[line - 1];
}

export const isKnownSource = (label: string): boolean => sources.has(label);
