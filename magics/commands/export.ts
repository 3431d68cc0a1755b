import { unquotePath } from "../syntax/words.js";
import type { Magic } from "./magic.js";

export const exportFlow: Magic = {
  kind: "line",
  name: "export",
  usage: "PATH",
  wordCount: [1, 1],
  summary: "Writes the live flow as plain TypeScript.",
  details: "PATH is a .ts file, or a folder (DIR/) for a file per module and an index.",
  flags: {
    freeze: { help: "turn mutations into pipeOutput steps beside their targets" },
    force: { help: "overwrite files that cellflow did not write, or that were edited since" },
  },
  example: "%export flow.ts",
  isReadOnly: true,
  async run({ words: [path = ""], flags }, { view }) {
    view.use({ isWholeFlow: true });
    const { exportFlow, tell } = await import("../export/index.js");
    tell(
      view,
      await exportFlow(view, unquotePath(path), { freeze: flags.has("freeze"), force: flags.has("force") }),
    );
  },
};
