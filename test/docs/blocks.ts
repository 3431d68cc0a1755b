import { readFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "../..");

export const read = (page: string) => readFileSync(join(ROOT, page), "utf8");

/** The fenced blocks of a page. `note` is what follows the language. */
export const blocksOf = (page: string) =>
  [...read(page).matchAll(/^```(\w*) ?(.*)\n([^]*?)^```$/gm)].map(([, language, note, code]) => ({
    language,
    note,
    code,
  }));
