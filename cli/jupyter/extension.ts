// Puts the prebuilt JupyterLab extension where JupyterLab 4 and Notebook 7 find it.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { sha256 } from "../../src/base/hash.js";
import { packageVersion } from "../../src/base/versions.js";
import { writeAtomically } from "../files.js";

const NAME = "cellflow";

function staticFiles(): [name: string, text: string][] {
  const graphviz = import.meta.resolve("@hpcc-js/wasm-graphviz");
  const sources = {
    "remote-entry.js": new URL("../../lab/remote-entry.js", import.meta.url),
    "layout-worker.js": new URL("../../lab/layout-worker.js", import.meta.url),
    "graphviz.js": new URL(graphviz),
    "graphviz.LICENSE": new URL("../LICENSE", graphviz),
  };
  return Object.entries(sources).map(([name, url]) => [name, readFileSync(url, "utf8")]);
}

/** Installs it in one of Jupyter's data directories, and gives its folder. */
export function writeLabExtension(dataDirectory: string): string {
  const folder = resolve(dataDirectory, "labextensions", NAME);
  const files = staticFiles();
  // Browsers are told to keep an extension's files for good, so other contents need another address.
  const hash = sha256(files.join()).slice(0, 16);
  for (const [name, text] of files) writeAtomically(join(folder, "static", hash, name), text);
  const manifest = {
    name: NAME,
    version: packageVersion("cellflow"),
    description: "Page order, stale marks, Update and the graph, for notebooks with the cellflow kernel",
    license: "MIT",
    jupyterlab: {
      extension: true,
      _build: { load: `static/${hash}/remote-entry.js`, extension: "./extension" },
    },
  };
  writeAtomically(join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  for (const other of readdirSync(join(folder, "static")))
    if (other !== hash) rmSync(join(folder, "static", other), { recursive: true, force: true });
  return folder;
}
