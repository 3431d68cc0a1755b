import { chmodSync, existsSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { CellflowError, messageOf } from "../base/errors.js";
import { removeDraft, replaceFile, writingDraft } from "../base/drafts.js";
import { makeFolder } from "../base/paths.js";
import { uniqueName } from "../base/hash.js";
import { absolutePath, type FilePath } from "./file.js";

/** Has `write` fill a draft beside `path`, which then takes its place: a reader never sees half a file. */
export async function writeAtomically(path: FilePath, write: (draft: string) => unknown): Promise<string> {
  const absolute = absolutePath(path);
  // Through a link, it is the file behind it that is replaced.
  const target = existsSync(absolute) ? realpathSync(absolute) : absolute;
  const draft = join(dirname(target), `.cellflow-${uniqueName()}.tmp`);
  try {
    const existing = statSync(target, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) throw new Error("it is not a file. Give a file's path");
    makeFolder(dirname(target));
    await writingDraft(draft, () => write(draft));
    if (existing) chmodSync(draft, existing.mode);
    replaceFile(draft, target);
    return absolute;
  } catch (error) {
    removeDraft(draft);
    throw new CellflowError(`Cannot write ${String(path)}: ${messageOf(error)}`, { cause: error });
  }
}
