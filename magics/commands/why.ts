import { listBundle } from "../../src/render/report.js";
import { factsOf } from "../session/node-facts.js";
import type { Magic } from "./magic.js";
import { requireNodes } from "./results.js";

export const why: Magic = {
  kind: "line",
  name: "why",
  usage: "NODE...",
  wordCount: [1, Infinity],
  summary: "Tells where a node is defined, what it shadows, its steps, and why it last ran or is stale.",
  example: "%why revenue",
  isReadOnly: true,
  async run({ words }, { view, out }) {
    await view.refreshOrWarn();
    for (const name of requireNodes(words, view)) {
      const rows = factsOf(name, view).flatMap(([label, text]) =>
        text ? [[{ text: label, tone: "quiet" as const }, text]] : [],
      );
      out.display(listBundle({ columns: [name, ""], rows }));
    }
  },
};
