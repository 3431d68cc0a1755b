import type { MimeBundle } from "../../src/render/bundle.js";
import { Tally } from "../session/tally.js";
import type { FlowView } from "../session/view.js";
import { namesIn } from "../syntax/words.js";
import type { Call, Magic } from "./magic.js";
import { chartBundle, requireNames, resultBundles } from "./results.js";

export const SHOW_FLAGS = { chart: { help: "draw a chart that suits the values" } };

export async function drawNodes(call: Call, view: FlowView, tally = new Tally()): Promise<MimeBundle[]> {
  view.need({ nodes: namesIn(call.words) });
  await view.refresh();
  const values = await view.compute(requireNames(call.words, view), { listeners: [tally.listener] });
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
  isReadOnly: true,
  async run(call, { view, out }) {
    const tally = new Tally();
    for (const bundle of await drawNodes(call, view, tally)) out.display(bundle);
    if (tally.computed.length > 0) out.say(tally.describe().join(" · "));
  },
};
