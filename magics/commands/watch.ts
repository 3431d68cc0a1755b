import { CellflowError } from "../../src/base/errors.js";
import { counted, stacked } from "../../src/render/report.js";
import type { Magic } from "../magic.js";
import { requireNames } from "../results.js";
import { drawNodes, SHOW_FLAGS } from "./show.js";

export const watch: Magic = {
  kind: "line",
  name: "watch",
  usage: "NODE...",
  summary: "Like %show, but the output updates in place after each cell that changes the values.",
  flags: { ...SHOW_FLAGS, clear: { help: "stop all watching" } },
  example: "%watch revenue",
  async run(call, session) {
    if (call.flags.has("clear"))
      session.say(`Stopped watching ${counted(session.watches.stop(), "output")}.`);
    else if (call.words.length === 0) throw new CellflowError("%watch needs a node: %watch NODE...");
    if (call.words.length === 0) return;
    const nodes = requireNames(call.words, session);
    await session.watches.add(`${nodes} ${call.flags.has("chart")}`, nodes, async () =>
      stacked(await drawNodes(call, session)),
    );
  },
};
