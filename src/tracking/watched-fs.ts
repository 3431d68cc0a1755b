// The `node:fs` that users' code imports: Node's own, but it reports the files that a value is made from.
import fs from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { requireTracked } from "./required-files.js";
import { noteFileChange, noteFileRead, noteFileWrite } from "./file-reads.js";

type Note = (path: string, ...rest: unknown[]) => void;
type Method = (...args: unknown[]) => unknown;

const noteListing: Note = (folder, options) =>
  noteFileRead((options as { recursive?: boolean } | undefined)?.recursive ? folder : join(folder, "*"));

/** An existing folder is not tracked, since its stamp would cover every file in it. */
function noteLook(path: string): void {
  if (!fs.existsSync(path) || fs.statSync(path).isFile()) noteFileRead(path);
}

const isAppending = (options: unknown) => /^a/.test(String((options as { flag?: string } | undefined)?.flag));

const noteOpening: Note = (path, flags) => {
  const onlyReads =
    typeof flags === "string" ? /^rs?$/.test(flags) : typeof flags !== "number" || flags === 0;
  (onlyReads ? noteLook : noteFileChange)(path);
};

const noteCopy: Note = (source, target) => {
  noteFileRead(source);
  const written = pathOf(target);
  if (written) noteFileWrite(written);
};

const notePattern: Note = (pattern, options) => {
  const folder = pathOf((options as { cwd?: unknown } | undefined)?.cwd) ?? "";
  // Stamps know only plain wildcards, so any other pattern counts from its first special character on.
  noteFileRead(resolve(folder, pattern.replace(/(?:[!+@]?\(|\{).*/s, "**/*")));
};

const NOTES: readonly [RegExp, Note][] = [
  [/^(readFile(Sync)?|createReadStream|openAsBlob)$/, noteFileRead],
  [/^(readdir|opendir)(Sync)?$/, noteListing],
  [/^glob(Sync)?$/, notePattern],
  [/^open(Sync)?$/, noteOpening],
  [/^(copyFile|cp)(Sync)?$/, noteCopy],
  [/^(exists|l?stat|readlink|access)(Sync)?$/, noteLook],
  [/^writeFile(Sync)?$/, (path, _, options) => (isAppending(options) ? noteFileChange : noteFileWrite)(path)],
  // Many nodes may append to one log, and a stream may end after its node.
  [/^((appendFile|mkdir|rm|unlink|rename)(Sync)?|createWriteStream)$/, noteFileChange],
];

/** Nothing for a descriptor, or for what Node is about to refuse. */
function pathOf(given: unknown): string | undefined {
  if (given instanceof URL) return given.protocol === "file:" ? fileURLToPath(given) : undefined;
  return typeof given === "string" || Buffer.isBuffer(given) ? String(given) : undefined;
}

/** Copies property descriptors, since calling Node's getters would load its stream classes. */
function watched(module: object, own: object = {}): object {
  const members = { ...Object.getOwnPropertyDescriptors(module), ...Object.getOwnPropertyDescriptors(own) };
  for (const [name, member] of Object.entries<PropertyDescriptor>(members)) {
    const note = NOTES.find(([names]) => names.test(name))?.[1];
    if (!note) continue;
    const method = member.value as Method;
    const watching: Method = (...args) => {
      for (const path of [args[0]].flat().map(pathOf)) if (path) note(path, ...args.slice(1));
      return method(...args);
    };
    // Keep the method's own properties: `exists` has a `promisify.custom`.
    member.value = Object.defineProperties(watching, Object.getOwnPropertyDescriptors(method));
  }
  return Object.defineProperties({}, members);
}

export const watchedPromises = watched(fs.promises);
export const watchedFs = watched(fs, { promises: watchedPromises });

export const WATCHED_MODULES: ReadonlyMap<string, object> = new Map([
  ["fs", watchedFs],
  ["node:fs", watchedFs],
  ["fs/promises", watchedPromises],
  ["node:fs/promises", watchedPromises],
]);

/** `require` for users' code at `path`. */
export function requireAt(path: string, first: (id: string) => unknown = () => undefined): NodeJS.Require {
  const require = createRequire(path);
  return Object.assign(
    (id: string): unknown => first(id) ?? WATCHED_MODULES.get(id) ?? requireTracked(require, id),
    require,
  );
}
