import { CellflowError } from "../../src/base/errors.js";
import { counted, stacked } from "../../src/render/report.js";
import { namesIn } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { requireNames } from "./results.js";
import { drawNodes, SHOW_FLAGS } from "./show.js";

export const watch: Magic = {
  kind: "line",
  name: "watch",
  usage: "NODE...",
  summary: "Like %show, but the output updates in place after each cell that changes the values.",
  flags: { ...SHOW_FLAGS, clear: { help: "stop all watching" } },
  example: "%watch revenue",
  isReadOnly: true,
  async run(call, context) {
    const { view, editor, out, watches } = context;
    if (call.flags.has("clear")) out.say(`Stopped watching ${counted(watches.stop(out), "output")}.`);
    else if (call.words.length === 0) throw new CellflowError("%watch needs a node: %watch NODE...");
    if (call.words.length === 0) return;
    // On a page, a node may well be defined below the cell that watches it.
    const nodes = editor.place ? [...new Set(namesIn(call.words))] : requireNames(call.words, view);
    await watches.add(context, `${nodes} ${call.flags.has("chart")}`, nodes, async (latest) =>
      stacked(await drawNodes(call, latest)),
    );
  },
};
