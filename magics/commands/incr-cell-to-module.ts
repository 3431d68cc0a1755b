import type { Magic } from "../magic.js";
import { MODULE_FLAGS, requireModuleName, runModuleCell } from "../module-cell.js";
import { unquote } from "../syntax/words.js";

export const incrCellToModule: Magic = {
  kind: "cell",
  name: "incr_cell_to_module",
  usage: "NAME ID",
  wordCount: [2, 2],
  summary: "Registers the cell as one part of a module that is built over several cells, in order of ID.",
  details: "The parts share their helpers and constants, so running one runs the top level of all.",
  flags: MODULE_FLAGS,
  example: "%%incr_cell_to_module costs 1\nfunction rent() { return 20; }",
  run(call, session) {
    const [name = "", id = ""] = call.words;
    return runModuleCell(call, session, {
      name: requireModuleName(name),
      part: unquote(id),
      source: call.body,
    });
  },
};
