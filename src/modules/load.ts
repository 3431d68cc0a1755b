import * as modifiers from "../modifiers/index.js";
import { polars } from "../polars/load.js";
import { toModule } from "./define.js";
import type { FlowModule } from "./module.js";

/** Reads a `.ts` or `.js` file as a module. The path is relative to the working directory. */
export async function loadModule(path: string | URL): Promise<FlowModule> {
  const { importFile, refreshFiles } = await import("../script/files.js");
  await refreshFiles();
  return toModule((await importFile(String(path), process.cwd())).exports());
}

/** Reads text as a module cell is read, with `pl` and the modifiers at hand. */
export async function moduleFromSource(name: string, source: string): Promise<FlowModule> {
  const { Evaluator } = await import("../script/evaluator.js");
  const evaluator = new Evaluator({ directory: process.cwd() });
  evaluator.provide("pl", polars);
  for (const [key, modifier] of Object.entries(modifiers)) evaluator.provide(key, () => modifier);
  const instance = evaluator.instantiate(await evaluator.compile("module", source, name));
  await instance.run();
  return instance.toModule(name);
}
