import { requireModule } from "../flow/state.js";
import { namesIn } from "../syntax/words.js";
import type { Magic } from "./magic.js";

const switchModules =
  (kind: "enable" | "disable"): Magic["run"] =>
  ({ words }, { view, editor, out }) => {
    const modules = namesIn(words);
    const isDone = (name: string) => requireModule(view.flow.state, name).isEnabled === (kind === "enable");
    if (!modules.every(isDone)) return editor.apply({ kind, modules });
    view.use({ modules });
    out.say(`${modules.join(", ")} is already ${kind}d.`);
  };

export const disable: Magic = {
  kind: "line",
  name: "disable",
  usage: "MODULE...",
  wordCount: [1, Infinity],
  summary: "Switches modules off. They keep their place and their values.",
  example: "%disable discount",
  footprint: ({ words }) => ({ modules: namesIn(words) }),
  run: switchModules("disable"),
};

export const enable: Magic = {
  ...disable,
  name: "enable",
  summary: "Switches modules on again.",
  example: "%enable discount",
  run: switchModules("enable"),
};
