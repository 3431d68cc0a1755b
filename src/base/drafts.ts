// A file is written as a draft, which then takes its place.
import { renameSync, rmSync } from "node:fs";

const LOCKED = ["EPERM", "EACCES", "EBUSY"];
const PAUSES_MS = [10, 20, 40, 80, 160, 320, 640];

export function removeDraft(draft: string): void {
  try {
    rmSync(draft, { force: true });
  } catch {
    // A draft is never read, so one that stays behind only takes room.
  }
}

/** Removes the draft if `write` throws or is interrupted. An interrupt skips `finally` blocks, but not the event loop. */
export function writingDraft<Result>(draft: string, write: () => Result): Result {
  const cleanUp = setImmediate(removeDraft, draft);
  try {
    return write();
  } catch (error) {
    removeDraft(draft);
    throw error;
  } finally {
    clearImmediate(cleanUp);
  }
}

/** Windows refuses to replace a file that is open, as it briefly is in a virus scanner or another reader. */
export function replaceFile(
  draft: string,
  target: string,
  { platform = process.platform, rename = renameSync } = {},
): void {
  for (const pause of platform === "win32" ? PAUSES_MS : []) {
    try {
      return rename(draft, target);
    } catch (error) {
      if (!LOCKED.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  rename(draft, target);
}
