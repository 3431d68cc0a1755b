import { toModule } from "../modules/define.js";
import type { FlowModule } from "../modules/module.js";

/** Reads a `.ts` or `.js` file as a module. The path is relative to the working directory. */
export async function loadModule(path: string | URL): Promise<FlowModule> {
  const { importFile, refreshFiles } = await import("./files.js");
  await refreshFiles();
  return toModule((await importFile(String(path), process.cwd())).exports());
}
