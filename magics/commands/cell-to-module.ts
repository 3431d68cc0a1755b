import { CellflowError } from "../../src/base/errors.js";
import { unquote } from "../syntax/words.js";
import type { Magic } from "./magic.js";
import { flagsFootprint, MODULE_FLAGS, requireModuleName, runModuleCell } from "./module-cell.js";

export const cellToModule: Magic = {
  kind: "cell",
  name: "cell_to_module",
  aliases: ["module"],
  usage: "[NAME]",
  wordCount: [0, 1],
  summary: "Registers the cell as a module of the flow, in place of the one of that name.",
  details:
    "Each top-level function is a node, unless its name starts with _. Without a name, the module takes its first function's.",
  flags: {
    module_name: { short: "m", value: "NAME", help: "another way to give the name" },
    ...MODULE_FLAGS,
    isolated: { help: "build the module alone, outside the flow" },
  },
  example:
    "%%cell_to_module sales --display\nfunction price() { return 4; }\nfunction revenue(price: number) { return price * 30; }",
  footprint: (call) => ({
    ...flagsFootprint(call),
    modules: [...call.words, ...(call.flags.get("module_name") ?? [])].map(unquote),
    body: "module",
  }),
  run(call, context) {
    const names = [...call.words, ...(call.flags.get("module_name") ?? [])].map(requireModuleName);
    if (new Set(names).size > 1)
      throw new CellflowError(`A module has one name, but this cell gives ${names.join(" and ")}.`);
    return runModuleCell(call, context, {
      name: names[0],
      source: call.body,
      role: call.flags.has("isolated") ? "isolated" : "flow",
    });
  },
};
