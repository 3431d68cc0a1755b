import type { Magic } from "./magic.js";
import { requireNodes } from "./results.js";

export const recompute: Magic = {
  kind: "line",
  name: "recompute",
  usage: "NODE...",
  wordCount: [1, Infinity],
  summary: "Forgets the values of nodes, so that they run again when next needed.",
  example: "%recompute price",
  isReadOnly: true,
  run({ words }, { view, editor }) {
    const names = requireNodes(words, view);
    view.use({ defined: names });
    for (const { name, partOf = name, identity } of view.flow.graph.nodes.values()) {
      if (names.includes(name) || names.includes(partOf))
        view.memory.forget(identity, "%recompute asked for it");
    }
    editor.amend(view.flow, { cause: { kind: "forget", nodes: names }, forgotten: names });
  },
};
