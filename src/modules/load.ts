import { toModule } from "./define.js";
import type { FlowModule } from "./module.js";

/** Reads a `.ts` or `.js` file as a module. The path is relative to the working directory. */
export async function loadModule(path: string | URL): Promise<FlowModule> {
  const { importFile, refreshFiles } = await import("../script/files.js");
  await refreshFiles();
  return toModule((await importFile(String(path), process.cwd())).exports());
}
