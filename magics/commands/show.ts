import type { MimeBundle } from "../../src/render/bundle.js";
import { Tally } from "../flow/tally.js";
import type { Call, Magic } from "../magic.js";
import { chartBundle, requireNames, resultBundles } from "../results.js";
import type { Session } from "../session.js";

export const SHOW_FLAGS = { chart: { help: "draw a chart that suits the values" } };

export async function drawNodes(call: Call, session: Session, tally = new Tally()): Promise<MimeBundle[]> {
  await session.refresh();
  const values = await session.compute(requireNames(call.words, session), { hooks: [tally] });
  return call.flags.has("chart") ? [await chartBundle(values)] : resultBundles(values);
}

export const show: Magic = {
  kind: "line",
  name: "show",
  usage: "NODE...",
  wordCount: [1, Infinity],
  summary: "Computes nodes and shows their values; several columns become one table.",
  flags: SHOW_FLAGS,
  example: "%show price revenue",
  async run(call, session) {
    const tally = new Tally();
    for (const bundle of await drawNodes(call, session, tally)) session.host.display(bundle);
    if (tally.computed.length > 0) session.say(tally.describe().join(" · "));
  },
};
