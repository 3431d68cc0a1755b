import { CellflowError } from "../../src/base/errors.js";
import { findFile } from "../../src/compiler/files.js";
import { codeBundle } from "../../src/render/report.js";
import { unquotePath } from "../syntax/words.js";
import type { Magic } from "./magic.js";

export const moduleToCell: Magic = {
  kind: "line",
  name: "module_to_cell",
  aliases: ["insert_module"],
  usage: "FILE",
  wordCount: [1, 1],
  summary: "Puts a file into a new module cell below this one.",
  details: "Calls of decorate become @ modifiers, and an export's settings become flags.",
  example: "%module_to_cell flow.ts",
  isReadOnly: true,
  async run({ words: [word = ""] }, { view, out, insertCell }) {
    const { evaluator } = view;
    const path = findFile(unquotePath(word), evaluator.directory);
    if (!path) throw new CellflowError(`Cannot find the file ${word} from ${evaluator.directory}.`);
    const { cellFromFile } = await import("../export/to-cell.js");
    const cell = cellFromFile(view, path);
    if (insertCell) insertCell(cell);
    else out.display(codeBundle(cell));
  },
};
