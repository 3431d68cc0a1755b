import { codeBundle } from "../../src/render/report.js";
import { sourceOf } from "../flow/evaluated-module.js";
import { requireModule } from "../flow/state.js";
import { namesIn } from "../syntax/words.js";
import type { Magic } from "./magic.js";

export const printModule: Magic = {
  kind: "line",
  name: "print_module",
  usage: "MODULE...",
  wordCount: [1, Infinity],
  summary: "Shows a module's source, as it was last registered.",
  example: "%print_module sales",
  isReadOnly: true,
  run({ words }, { view, out }) {
    view.need({ variables: namesIn(words) });
    view.use({ modules: namesIn(words) });
    for (const name of namesIn(words))
      out.display(codeBundle(sourceOf(requireModule(view.flow.state, name).cells)));
  },
};
