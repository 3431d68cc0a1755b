import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { CellflowError } from "../../src/base/errors.js";
import { writeAtomically } from "../../src/io/atomic.js";
import type { Magic } from "../magic.js";
import { requireNames } from "../results.js";
import { unquote } from "../syntax/words.js";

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
  async run({ words, flags }, session) {
    if (flags.has("collapse") && flags.has("expand")) {
      throw new CellflowError("%graph takes --collapse or --expand, not both.");
    }
    await session.refreshOrWarn();
    const names = (flag: string, more: readonly string[] = []) =>
      requireNames([...(flags.get(flag) ?? []), ...more], session);
    const [from, to] = (flags.get("path") ?? []).flatMap((word) => requireNames([word], session));
    const [module, file] = ["module", "output"].map((flag) => flags.get(flag)?.map(unquote).at(-1));
    const { renderGraph } = await import("../../src/render/graph/index.js");
    const drawing = await renderGraph(session.flow.graph, {
      upstream: names("upstream", words),
      downstream: names("downstream", words),
      execution: names("execution"),
      path: from !== undefined && to !== undefined ? [from, to] : undefined,
      module,
      collapse: flags.has("expand") ? false : flags.has("collapse") || undefined,
      inputs: session.flow.inputs,
      overrides: session.flow.overrides,
      statuses: session.statuses(),
    });
    if (file !== undefined) {
      const contents = drawing.contentsFor(file);
      await writeAtomically(resolve(session.evaluator.directory, file), (draft) =>
        writeFileSync(draft, contents),
      );
    }
    session.host.display(drawing.bundle);
    if (drawing.notes.length > 0 && !flags.has("collapse")) {
      session.say(
        "To look inside, select a part with --module, --upstream or --path, or draw all with --expand.",
      );
    }
    if (file !== undefined) session.say(`wrote ${file}`);
  },
};
