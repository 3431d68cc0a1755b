import { codeBundle } from "../../src/render/report.js";
import { sourceOf } from "../flow/evaluated-module.js";
import { requireModule } from "../flow/state.js";
import type { Magic } from "../magic.js";
import { namesIn } from "../syntax/words.js";

export const printModule: Magic = {
  kind: "line",
  name: "print_module",
  usage: "MODULE...",
  wordCount: [1, Infinity],
  summary: "Shows a module's source, as it was last registered.",
  example: "%print_module sales",
  run({ words }, session) {
    for (const name of namesIn(words))
      session.host.display(codeBundle(sourceOf(requireModule(session.flow.state, name).cells)));
  },
};
