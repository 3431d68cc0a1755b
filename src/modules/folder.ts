import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

export interface FolderContents {
  /** Names, in alphabetical order. Links to folders are not followed. */
  readonly folders: readonly string[];
  /** Source files, without the index, tests, declarations, and JavaScript compiled from the TypeScript beside it. */
  readonly files: readonly string[];
  readonly index: string | undefined;
}

export const SOURCE_FILE = /\.[cm]?[jt]s$/;
const NO_MODULE = /\.(d|test|spec|config)\.\w+$/;
const NOT_OURS = /^(\..*|node_modules|dist|__tests__)$/;

/** The same order on every machine, whatever its locale. */
function alphabetically(a: string, b: string): number {
  const key = (name: string) => `${name.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase()}\0${name}`;
  return key(a) < key(b) ? -1 : 1;
}

export function contentsOf(directory: string): FolderContents {
  const entries = readdirSync(directory, { withFileTypes: true })
    .filter(({ name }) => !NOT_OURS.test(name))
    .sort((a, b) => alphabetically(a.name, b.name));
  const isFile = (name: string) => statSync(join(directory, name), { throwIfNoEntry: false })?.isFile();
  const names = new Set(entries.map(({ name }) => name));
  const sources = [...names].filter((name) => {
    const isCompiled = name.endsWith("js") && names.has(name.replace(/js$/, "ts"));
    return SOURCE_FILE.test(name) && !NO_MODULE.test(name) && !isCompiled && isFile(name);
  });
  const index = sources.findLast((name) => /^index\.\w+$/.test(name));
  return {
    folders: entries.filter((entry) => entry.isDirectory()).map(({ name }) => name),
    files: sources.filter((name) => name !== index),
    index,
  };
}
