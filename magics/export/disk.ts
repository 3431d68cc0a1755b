// What an export finds at its destination, and how it puts its files there.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../src/base/errors.js";
import { statOf } from "../../src/base/paths.js";
import { planMaps } from "../../src/index-map/index.js";
import { writeAtomically } from "../../src/io/atomic.js";
import { noteFileWrite } from "../../src/tracking/file-reads.js";
import { authorOf, isOfFolder } from "./stamp.js";

export const textAt = (path: string): string => (statOf(path)?.isFile() ? readFileSync(path, "utf8") : "");

/** A watcher is not woken for nothing. */
export async function writeIfChanged(path: string, text: string): Promise<void> {
  noteFileWrite(path);
  if (textAt(path) !== text) await writeAtomically(path, (draft) => writeFileSync(draft, text));
}

/** The files that an earlier export of the folder is made of. */
export function earlierFiles(directory: string): { path: string; isEdited: boolean }[] {
  const reached = new Set([join(directory, "index.ts")]);
  const files = [];
  for (const path of reached) {
    const text = textAt(path);
    if (!isOfFolder(text)) continue;
    files.push({ path, isEdited: authorOf(text) === "edited" });
    for (const [, stem] of text.matchAll(/ from ["']\.\/([^/]+)\.js["']/g))
      reached.add(join(directory, `${stem}.ts`));
  }
  return files;
}

/** Only in the folder's own index, since the folders in it are the user's. Gives what is left to do. */
export async function writeMap(directory: string): Promise<string[]> {
  try {
    const maps = planMaps(directory);
    const { path, after } = maps.pop()!;
    await writeIfChanged(path, after);
    const isCurrent = maps.every((inner) => inner.before === inner.after);
    return isCurrent
      ? []
      : ['The folders in the export have no current maps. "cellflow index update" writes them.'];
  } catch (error) {
    return [`index.ts has no map, because a file beside it cannot be read: ${messageOf(error)}`];
  }
}
