// A map of a folder of modules, kept in the doc comment at the top of its index.ts. Loads the compiler.
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { CellflowError } from "../base/errors.js";
import { writeAtomically } from "../io/atomic.js";
import { contentsOf } from "../modules/folder.js";
import { oneLine } from "../render/text.js";
import { readSource } from "../compiler/files.js";
import { parse } from "../compiler/parse.js";
import { withMap, type Mapped } from "./index-file.js";
import { outlineOf } from "./outline.js";

/** An index file as it is, if it exists, and as it should be. */
export interface FolderMap {
  readonly path: string;
  readonly before: string | undefined;
  readonly after: string;
}

interface Entry {
  readonly label: string;
  readonly description: string;
  readonly children?: readonly Entry[];
}

const LEAST_LISTED = 3;

/** The maps of the folder and of all those in it, innermost first. Writes nothing. */
export function planMaps(directory: string): FolderMap[] {
  const found = statSync(directory, { throwIfNoEntry: false });
  if (!found?.isDirectory())
    throw new CellflowError(
      found ? `${directory} is a file. Give its folder.` : `There is no folder ${directory}.`,
    );
  const maps: FolderMap[] = [];
  if (!mapFolder(directory, maps))
    throw new CellflowError(`${directory} holds no .ts or .js modules to map.`);
  return maps;
}

/** Creates or renews the maps, and gives the files that changed. If any file cannot be read, none is written. */
export async function updateMaps(directory: string): Promise<string[]> {
  const outdated = planMaps(directory).filter(({ before, after }) => before !== after);
  for (const { path, before, after } of outdated) {
    const bytes = before === undefined ? after : encodedLike(readFileSync(path), after);
    await writeAtomically(path, (draft) => writeFileSync(draft, bytes));
  }
  return outdated.map(({ path }) => path);
}

function encodedLike(original: Buffer, text: string): Buffer {
  const mark = original.toString("hex", 0, 3);
  if (mark.startsWith("fffe")) return Buffer.from(`\uFEFF${text}`, "utf16le");
  if (mark.startsWith("feff")) return Buffer.from(`\uFEFF${text}`, "utf16le").swap16();
  return Buffer.from(mark === "efbbbf" ? `\uFEFF${text}` : text);
}

function mapFolder(directory: string, maps: FolderMap[]): Mapped | undefined {
  const { folders, files, index } = contentsOf(directory);
  const entries = [
    ...folders.flatMap((name) => {
      const inner = mapFolder(join(directory, name), maps);
      return inner ? { label: `${name}/ [${inner.start}:${inner.end}]`, description: inner.description } : [];
    }),
    ...files.map((name) => fileEntry(join(directory, name))),
  ];
  if (entries.length === 0 && index === undefined) return undefined;
  const path = join(directory, index ?? "index.ts");
  const before = index === undefined ? undefined : readSource(path);
  const title = `The modules of ${oneLine(basename(resolve(directory)))}.`;
  const mapped = withMap(before ?? "export {};\n", path, treeOf(entries), title);
  maps.push({ path, before, after: mapped.text });
  return mapped;
}

function fileEntry(path: string): Entry {
  const { description, definitions } = outlineOf(parse(readSource(path), path));
  const children = (definitions.length < LEAST_LISTED ? [] : definitions).map((each) => ({
    label: `${each.name} [${each.start}:${each.end}]`,
    description: each.description,
  }));
  return { label: basename(path), description, children };
}

// Descriptions are not aligned, so that a change to one entry changes one line.
function treeOf(entries: readonly Entry[]): string[] {
  return entries.flatMap(({ label, description, children = [] }, index) => {
    const [branch, trunk] = index === entries.length - 1 ? ["└── ", "    "] : ["├── ", "│   "];
    const line = oneLine(`${branch}${label.normalize()}  ${description}`).trimEnd();
    return [line, ...treeOf(children).map((child) => trunk + child)];
  });
}
