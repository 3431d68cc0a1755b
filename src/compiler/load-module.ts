import { toModule } from "../modules/define.js";
import type { FlowModule } from "../modules/module.js";
import { defaultLoader } from "./loader.js";

/** Reads a `.ts` or `.js` file as a module. The path is relative to the working directory. */
export async function loadModule(path: string | URL): Promise<FlowModule> {
  await defaultLoader.refresh();
  return toModule((await defaultLoader.importFile(String(path), process.cwd())).exports());
}
