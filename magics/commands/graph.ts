import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { CellflowError } from "../../src/base/errors.js";
import { writeAtomically } from "../../src/io/atomic.js";
import { unquotePath } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { requireNames } from "./results.js";

export const graph: Magic = {
  kind: "line",
  name: "graph",
  usage: "[NODE...]",
  summary: "Draws the flow, with the state of each node.",
  details: "Given nodes, it draws what is upstream and downstream of them. A large drawing is collapsed.",
  flags: {
    upstream: { value: "NODE...", help: "draw all that these need" },
    downstream: { value: "NODE...", help: "draw all that need these" },
    path: { value: "NODE NODE", help: "draw every way from the first to the second" },
    execution: { value: "NODE...", help: "draw what a run for these uses, given the overrides" },
    module: { short: "m", value: "MODULE", help: "draw one module and its neighbours" },
    collapse: { help: "fold steps and checks into their nodes" },
    expand: { help: "draw every node, however many there are" },
    output: { short: "o", value: "FILE", help: "also write it to a .svg, .dot or .mmd file" },
  },
  example: "%graph --upstream revenue",
  isReadOnly: true,
  async run({ words, flags }, { view, out }) {
    if (flags.has("collapse") && flags.has("expand")) {
      throw new CellflowError("%graph takes --collapse or --expand, not both.");
    }
    await view.refreshOrWarn();
    const names = (flag: string, more: readonly string[] = []) =>
      requireNames([...(flags.get(flag) ?? []), ...more], view);
    const [from, to] = (flags.get("path") ?? []).flatMap((word) => requireNames([word], view));
    const [module, file] = ["module", "output"].map((flag) => flags.get(flag)?.map(unquotePath).at(-1));
    const { renderGraph } = await import("../../src/render/graph/index.js");
    const drawing = await renderGraph(view.flow.graph, {
      upstream: names("upstream", words),
      downstream: names("downstream", words),
      execution: names("execution"),
      path: from !== undefined && to !== undefined ? [from, to] : undefined,
      module,
      collapse: flags.has("expand") ? false : flags.has("collapse") || undefined,
      inputs: view.flow.inputs,
      overrides: view.flow.overrides,
      statuses: view.statuses(),
    });
    if (file !== undefined) {
      const contents = drawing.contentsFor(file);
      await writeAtomically(resolve(view.evaluator.directory, file), (draft) =>
        writeFileSync(draft, contents),
      );
    }
    out.display(drawing.bundle);
    if (drawing.notes.length > 0 && !flags.has("collapse")) {
      out.say(
        "To look inside, select a part with --module, --upstream or --path, or draw all with --expand.",
      );
    }
    if (file !== undefined) out.say(`wrote ${file}`);
  },
};
