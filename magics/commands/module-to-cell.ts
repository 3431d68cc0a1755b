import { CellflowError } from "../../src/base/errors.js";
import { codeBundle } from "../../src/render/report.js";
import { findFile } from "../../src/compiler/files.js";
import type { Magic } from "../magic.js";
import { unquote } from "../syntax/words.js";

export const moduleToCell: Magic = {
  kind: "line",
  name: "module_to_cell",
  aliases: ["insert_module"],
  usage: "FILE",
  wordCount: [1, 1],
  summary: "Puts a file into a new module cell below this one.",
  details: "Calls of decorate become @ modifiers, and an export's settings become flags.",
  example: "%module_to_cell flow.ts",
  async run({ words: [word = ""] }, session) {
    const { evaluator, host } = session;
    const path = findFile(unquote(word), evaluator.directory);
    if (!path) throw new CellflowError(`Cannot find the file ${word} from ${evaluator.directory}.`);
    const { cellFromFile } = await import("../export/to-cell.js");
    const cell = cellFromFile(session, path);
    if (host.insertCell) host.insertCell(cell);
    else host.display(codeBundle(cell));
  },
};
