// Imports of everything that is not a local file.
import { isBuiltin } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { join } from "node:path";
import { CellflowError, messageOf } from "../base/errors.js";
import { fileStamp } from "../tracking/file-reads.js";
import { polarsExports } from "../polars/load.js";
import type { Imported } from "./instance.js";
import { WATCHED_MODULES } from "../tracking/watched-fs.js";

type Exports = Record<string, unknown>;
type Load = () => object | Promise<object>;

/** These are never looked for in `node_modules`, so that there is one copy of each. */
const BUILT_IN = new Map<string, Load>([
  ["nodejs-polars", polarsExports],
  ["cellflow", () => import("../index.js")],
  ...[...WATCHED_MODULES].map(([name, module]) => [name, () => commonJsNamespace(module)] as const),
]);

/** `load` gives the module, in place of a search for it. */
export async function importPackage(
  specifier: string,
  directory: string,
  load = BUILT_IN.get(specifier),
): Promise<Imported> {
  const url = load || isBuiltin(specifier) ? specifier : await resolvePackage(specifier, directory);
  const importUrl = () => (url.endsWith(".json") ? import(url, { with: { type: "json" } }) : import(url));
  const loaded = (await (load ?? importUrl)()) as Exports;
  const exports = load ? loaded : withCommonJsNames(loaded);
  return {
    exports: () => exports,
    id: url.startsWith("file:") ? `${url}@${fileStamp(fileURLToPath(url))}` : url,
  };
}

async function resolvePackage(specifier: string, directory: string): Promise<string> {
  const { moduleResolve } = await import("import-meta-resolve");
  const parent = pathToFileURL(join(directory, "cell.js"));
  const attempts = [
    () => moduleResolve(specifier, parent, new Set(["node", "import"])),
    () => moduleResolve(specifier, parent, new Set(["node", "require"])),
    () => moduleResolve(`${specifier}.js`, parent),
    () => moduleResolve(`${specifier}/index.js`, parent),
  ];
  let failure: unknown;
  for (const attempt of attempts) {
    try {
      return attempt().href;
    } catch (error) {
      failure ??= error;
    }
  }
  if (!messageOf(failure).startsWith("Cannot find package")) throw new CellflowError(messageOf(failure));
  const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
  throw new CellflowError(
    `Cannot find the package "${name}" from ${directory}. In a notebook, \`%npm install ${name}\` installs it.`,
  );
}

/** Node finds only some of a CommonJS module's names by reading it. TypeScript's users expect them all. */
function withCommonJsNames(namespace: Exports): Exports {
  const main = namespace.default as Exports | undefined;
  if (Object(main) !== main || !main) return namespace;
  const isOwn = (name: string) => name === "default" || name === "module.exports" || name === "__esModule";
  if (!Object.keys(namespace).every((name) => isOwn(name) || name in main)) return namespace;
  return commonJsNamespace(main);
}

export function commonJsNamespace(exported: unknown): Exports {
  const main = Object(exported) as Exports;
  const namespace: Exports = { default: main.__esModule && "default" in main ? main.default : exported };
  for (const name of Array.isArray(main) ? [] : Object.keys(main)) {
    if (name !== "default")
      Object.defineProperty(namespace, name, { get: () => main[name], enumerable: true });
  }
  return namespace;
}
