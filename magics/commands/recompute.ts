import { NO_DIFFERENCE } from "../flow/difference.js";
import type { Magic } from "../magic.js";
import { requireNodes } from "../results.js";

export const recompute: Magic = {
  kind: "line",
  name: "recompute",
  usage: "NODE...",
  wordCount: [1, Infinity],
  summary: "Forgets the values of nodes, so that they run again when next needed.",
  example: "%recompute price",
  run({ words }, session) {
    const names = requireNodes(words, session);
    for (const { name, partOf = name, identity } of session.flow.graph.nodes.values()) {
      if (names.includes(name) || names.includes(partOf))
        session.memory.forget(identity, "%recompute asked for it");
    }
    session.tell({ heading: `Forgot ${names.join(", ")}`, difference: NO_DIFFERENCE, forgotten: names });
  },
};
