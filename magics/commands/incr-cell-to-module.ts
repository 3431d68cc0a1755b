import { unquote } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { flagsFootprint, MODULE_FLAGS, requireModuleName, runModuleCell } from "./module-cell.js";

export const incrCellToModule: Magic = {
  kind: "cell",
  name: "incr_cell_to_module",
  usage: "NAME ID",
  wordCount: [2, 2],
  summary: "Registers the cell as one part of a module that is built over several cells, in order of ID.",
  details: "The parts share their helpers and constants, so running one runs the top level of all.",
  flags: MODULE_FLAGS,
  example: "%%incr_cell_to_module costs 1\nfunction rent() { return 20; }",
  footprint: (call) => ({
    ...flagsFootprint(call),
    modules: call.words.slice(0, 1).map(unquote),
    body: "module",
  }),
  run(call, context) {
    const [name = "", id = ""] = call.words;
    return runModuleCell(call, context, {
      name: requireModuleName(name),
      part: unquote(id),
      source: call.body,
    });
  },
};
