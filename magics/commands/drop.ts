import { namesIn } from "../syntax/words.js";
import type { Magic } from "./magic.js";

export const drop: Magic = {
  kind: "line",
  name: "drop",
  aliases: ["reset_module"],
  usage: "MODULE...",
  wordCount: [1, Infinity],
  summary: "Removes modules from the flow, with their mutations and settings.",
  example: "%drop discount",
  footprint: ({ words }) => ({ modules: namesIn(words) }),
  run: ({ words }, { editor }) => editor.apply({ kind: "drop", modules: namesIn(words) }),
};
