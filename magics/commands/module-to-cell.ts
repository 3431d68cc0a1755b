import { basename, extname } from "node:path";
import { CellflowError } from "../../src/errors.js";
import { codeBundle } from "../../src/render/report.js";
import { findFile, readSource } from "../../src/script/files.js";
import type { Magic } from "../magic.js";
import { unquote } from "../syntax/words.js";

export const moduleToCell: Magic = {
  kind: "line",
  name: "module_to_cell",
  aliases: ["insert_module"],
  usage: "FILE",
  wordCount: [1, 1],
  summary: "Puts a file into a new module cell below this one.",
  example: "%module_to_cell sales.ts",
  run({ words: [word = ""] }, { evaluator, host }) {
    const path = findFile(unquote(word), evaluator.directory);
    if (!path) throw new CellflowError(`Cannot find the file ${word} from ${evaluator.directory}.`);
    const name = basename(path, extname(path)).replace(/[^\p{ID_Continue}$]/gu, "_");
    const cell = `%%cell_to_module ${name}\n${readSource(path).replace(/\r\n?/g, "\n").trim()}`;
    if (host.insertCell) host.insertCell(cell);
    else host.display(codeBundle(cell));
  },
};
