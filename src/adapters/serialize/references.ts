// Workers have Node, polars, packages and cellflow too, so values that these export are serialized by name.
import { existsSync } from "node:fs";
import { createRequire, isBuiltin as isNodes } from "node:module";
import { join, relative, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { types } from "node:util";
import { CellflowError } from "../../base/errors.js";
import { isOwnFile, OWN_ROOT } from "../../base/paths.js";
import { polarsExports } from "../../polars/load.js";
import { isBuiltIn } from "../../compiler/globals.js";
import { importPackage } from "../../compiler/packages.js";
import type { Reference } from "./parts.js";

const OWN = "cellflow:";
const PACKAGES = `${sep}node_modules${sep}`;
const POLARS = "nodejs-polars";
/** The globals that Node creates lazily and that users' code often keeps a reference to. */
const LAZY_GLOBALS = ["process", "Buffer", "performance", "crypto", "fetch"];

const require = createRequire(import.meta.url);
const known = new WeakMap<object, Reference>();
const indexed = new Set<string>();

export const isLibraryFile = (file: string): boolean =>
  file.startsWith("node:") || (file.includes(PACKAGES) && !isOwnFile(file));

function index(reference: Reference, value: unknown, depth: number): void {
  if (Object(value) !== value) return;
  const holder = value as Record<string, unknown>;
  if (!known.has(holder)) known.set(holder, reference);
  if (depth === 0 || types.isProxy(holder) || Array.isArray(holder) || ArrayBuffer.isView(holder)) return;
  // Call only a package's getters, which compilers generate for exports. Node's may warn or load modules.
  const readsGetters = reference.path.length === 0 && !/^(node:|globalThis)/.test(reference.module);
  for (const key of Object.getOwnPropertyNames(holder)) {
    if (key === "prototype") continue;
    try {
      const member: unknown = readsGetters
        ? holder[key]
        : Object.getOwnPropertyDescriptor(holder, key)?.value;
      index({ ...reference, path: [...reference.path, key] }, member, depth - 1);
    } catch {
      // Skip an export whose getter throws: no code can hold its value.
    }
  }
}

function once(name: string, work: () => void): void {
  if (indexed.has(name)) return;
  indexed.add(name);
  work();
}

/** Takes note of the modules that have been loaded since the last time. */
export function indexLoadedModules(): void {
  once("globalThis", () => {
    known.set(globalThis, { module: "globalThis", path: [] });
    for (const name of Object.getOwnPropertyNames(globalThis).filter(isBuiltIn)) {
      const value: unknown = LAZY_GLOBALS.includes(name)
        ? Reflect.get(globalThis, name)
        : Object.getOwnPropertyDescriptor(globalThis, name)?.value;
      if (value !== globalThis) index({ module: "globalThis", path: [name] }, value, 1);
    }
  });
  const { moduleLoadList = [] } = process as { moduleLoadList?: string[] };
  for (const entry of moduleLoadList.slice()) {
    once(entry, () => {
      const name = /^NativeModule (?!internal|_)(.+)/.exec(entry)?.[1];
      if (name) index({ module: `node:${name}`, path: [], loader: "require" }, require(`node:${name}`), 1);
    });
  }
  for (const [file, module] of Object.entries(require.cache)) {
    if (!module?.loaded) continue;
    once(file, () => {
      if (!isLibraryFile(file)) return;
      if (file.includes(PACKAGES + POLARS))
        once(POLARS, () => index({ module: POLARS, path: [] }, polarsExports(), 2));
      index({ module: file, path: [], loader: "require" }, module.exports, 1);
    });
  }
}

export const referenceTo = (value: object): Reference | undefined => known.get(value);

/** What a compiled import stands for, from the id of its binding, if it is of Node or of a package. */
export function importOf(id: string): Reference | undefined {
  const [, url = "", name = "*"] = /^(file:.*(?=@[^/]*#)|[^#]*)(?:@[^/]*)?#(.+)$/.exec(id) ?? [];
  const module = url.startsWith("file:") ? fileURLToPath(url) : isNodes(url) ? url : undefined;
  return module === undefined ? undefined : { module, loader: "cell", path: name === "*" ? [] : [name] };
}

/** Takes note of what `file` exports. It has been loaded already, so this runs none of its code. */
export async function indexExportsOf(file: string): Promise<void> {
  if (indexed.has(file) || !existsSync(file)) return;
  const module = isOwnFile(file) ? OWN + relative(OWN_ROOT, file) : file;
  index({ module, path: [] }, await import(pathToFileURL(file).href), isOwnFile(file) ? 1 : 2);
  indexed.add(file);
}

export async function indexLibrary(): Promise<void> {
  await indexExportsOf(join(OWN_ROOT, "src/index.js"));
}

/** On another machine a package may be in the worker's folder, or beside cellflow. */
function locate(file: string): string {
  const within = file.slice(file.indexOf(PACKAGES) + 1);
  const places = [
    file,
    join(process.cwd(), within),
    join(OWN_ROOT, "..", within),
    join(OWN_ROOT, "../../..", within),
  ];
  const found = places.find((place) => existsSync(place));
  if (found) return found;
  const name = /^node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(within)?.[1] ?? file;
  throw new CellflowError(`The worker lacks the package "${name}". Install it there, beside cellflow.`);
}

async function load({ module, loader }: Reference): Promise<unknown> {
  if (module === "globalThis") return globalThis;
  if (module === POLARS) return polarsExports();
  const file = module.startsWith(OWN)
    ? join(OWN_ROOT, module.slice(OWN.length))
    : isNodes(module)
      ? module
      : locate(module);
  if (loader === "require") return require(file);
  const url = isNodes(file) ? file : pathToFileURL(file).href;
  return loader === "cell" ? (await importPackage(url, OWN_ROOT)).exports() : import(url);
}

export async function follow({ module, loader, path }: Reference): Promise<{ value: unknown }> {
  let value = await load({ module, loader, path });
  for (const key of path) value = (value as Record<string, unknown>)[key];
  if (Object(value) === value) known.set(value as object, { module, loader, path });
  return { value };
}
