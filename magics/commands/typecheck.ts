import { CellflowError, didYouMean } from "../../src/base/errors.js";
import type { CheckMode } from "../session/host.js";
import type { Magic } from "./magic.js";

const MODES: Readonly<Record<CheckMode, string>> = {
  warn: "a type error is a warning, and the cell runs",
  strict: "a cell with a type error is not run",
  off: "types are not checked, and completion uses values",
};

const isMode = (word: string): word is CheckMode => Object.hasOwn(MODES, word);

export const typecheck: Magic = {
  kind: "line",
  name: "typecheck",
  usage: "[warn | strict | off]",
  wordCount: [0, 1],
  summary: "Sets what a type error does: warn (the default), refuse the cell, or nothing.",
  details: "Alone, it waits for the warnings about earlier cells, and tells the mode.",
  example: "%typecheck warn",
  isReadOnly: true,
  async run({ words }, { out, types }) {
    if (!types) throw new CellflowError("This kernel has no type checker for cellflow's cells.");
    const [mode = types.mode] = words;
    if (!isMode(mode)) {
      const hint = didYouMean(mode, Object.keys(MODES));
      throw new CellflowError(`%typecheck takes warn, strict or off, not "${mode}".${hint}`);
    }
    await types.setMode(mode);
    out.say(`typecheck ${mode}: ${MODES[mode]}`);
  },
};
