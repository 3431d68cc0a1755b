// Settings that a run goes without, though the user may count on them. Each would change a result without a word.
import { didYouMean } from "../../src/base/errors.js";
import type { Graph } from "../../src/graph/graph.js";
import { consumersOf } from "../../src/graph/queries.js";
import { listed } from "../../src/render/text.js";
import { defaultLoader } from "../../src/compiler/loader.js";
import { shortPath } from "../report/report.js";
import { exportedSettings } from "./context.js";
import type { LoadedFlow } from "./load.js";

export async function remarkOnExportedSettings({ files, given }: LoadedFlow): Promise<void> {
  const isGiven = (key: string) =>
    Object.hasOwn({ ...given.config, ...given.inputs, ...given.overrides }, key);
  for (const file of new Set(files.values())) {
    const settings = exportedSettings((await defaultLoader.importFile(file, process.cwd())).exports()) ?? {};
    const unused = Object.values(settings)
      .flatMap((values) => Object.keys(values))
      .filter((key) => !isGiven(key));
    if (unused.length === 0) continue;
    console.warn(
      `The notebook also set ${listed(unused, 12)}. To run as it did, add --context ${shortPath(file)}.`,
    );
  }
}

export function remarkOnUnknownInputs(graph: Graph, inputs: object, outputs: readonly string[]): void {
  const taken = [...consumersOf(graph).keys(), ...outputs].filter((name) => !graph.nodes.has(name));
  for (const name of Object.keys(inputs))
    if (!taken.includes(name)) console.warn(`No node takes the input "${name}".${didYouMean(name, taken)}`);
}
