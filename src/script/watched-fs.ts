// The `node:fs` that users' code imports: Node's own, but it reports the files that a value is made from.
import fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { noteFileRead, noteFileWrite } from "../memory/file-reads.js";

type Note = (path: string, options: unknown) => void;
type Method = (...args: unknown[]) => unknown;

const noteListing: Note = (folder, options) =>
  noteFileRead((options as { recursive?: boolean } | undefined)?.recursive ? folder : join(folder, "*"));

const NOTES: readonly [RegExp, Note][] = [
  [/^(readFile(Sync)?|createReadStream)$/, noteFileRead],
  [/^readdir(Sync)?$/, noteListing],
  [/^((writeFile|appendFile|rm|unlink|rename)(Sync)?|createWriteStream)$/, noteFileWrite],
];

/** Nothing for a descriptor, or for what Node is about to refuse. */
function pathOf(given: unknown): string | undefined {
  if (given instanceof URL) return given.protocol === "file:" ? fileURLToPath(given) : undefined;
  return typeof given === "string" || Buffer.isBuffer(given) ? String(given) : undefined;
}

function watched<Module extends object>(module: Module): Module {
  const copy = { ...module } as Record<string, unknown>;
  for (const [name, method] of Object.entries(copy)) {
    const note = NOTES.find(([names]) => names.test(name))?.[1];
    if (!note) continue;
    copy[name] = (...args: unknown[]) => {
      const path = pathOf(args[0]);
      if (path) note(path, args[1]);
      return (method as Method)(...args);
    };
  }
  return copy as Module;
}

export const watchedPromises: object = watched(fs.promises);
export const watchedFs: object = { ...watched(fs), promises: watchedPromises };
