import { requireModule, withoutModules } from "../flow/state.js";
import type { Magic } from "../magic.js";
import { namesIn } from "../syntax/words.js";

export const drop: Magic = {
  kind: "line",
  name: "drop",
  aliases: ["reset_module"],
  usage: "MODULE...",
  wordCount: [1, Infinity],
  summary: "Removes modules from the flow, with their mutations and settings.",
  example: "%drop discount",
  run({ words }, session) {
    const { state } = session.flow;
    const names = namesIn(words).map((name) => requireModule(state, name).name);
    session.change(withoutModules(state, names), `Dropped ${names.join(", ")}`);
  },
};
