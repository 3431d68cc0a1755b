import { relative, resolve } from "node:path";
import { CellflowError, didYouMean } from "../../src/base/errors.js";
import { counted } from "../../src/render/report.js";
import { BYTE_UNITS, formatBytes } from "../../src/render/text.js";
import { DEFAULT_CACHE_DIRECTORY, DiskCache } from "../../src/runtime/cache/disk-cache.js";
import type { FlowView } from "../session/view.js";
import { unquotePath } from "../syntax/words.js";
import type { Magic } from "./magic.js";

function parseBytes(text: string): number {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?)([KMGT]?)i?B?$/i.exec(text) ?? [];
  if (amount === undefined)
    throw new CellflowError(`%cache budget takes a size, such as 500MB or 4GB${text && `, not "${text}"`}.`);
  return Number(amount) * 1024 ** BYTE_UNITS.indexOf(`${unit.toUpperCase()}B`);
}

const cacheIn = (view: FlowView, directory = DEFAULT_CACHE_DIRECTORY) =>
  new DiskCache(resolve(view.evaluator.directory, directory), (note) => view.session.out.warn(note));

const ACTIONS: Readonly<Record<string, (view: FlowView, argument: string | undefined) => void>> = {
  on: (view, directory) => (view.memory.disk = cacheIn(view, directory)),
  off: ({ memory }) => (memory.disk = undefined),
  clear(view, directory) {
    const disk = (directory === undefined && view.memory.disk) || cacheIn(view, directory);
    const { entries } = disk.usage();
    disk.clear();
    view.memory.forgetAll("%cache clear asked for it");
    view.out.say(`Forgot all values, and removed ${counted(entries, "file")} from the disk.`);
  },
  budget: ({ memory }, size = "") => (memory.budget = parseBytes(size)),
};

export const cache: Magic = {
  kind: "line",
  name: "cache",
  usage: "[on [DIR] | off | clear [DIR] | budget SIZE]",
  wordCount: [0, 3],
  summary: "Also keeps values on disk, across restarts; or sets the memory budget.",
  details: `The folder is ${DEFAULT_CACHE_DIRECTORY} unless given. clear forgets all values, in memory and on disk.`,
  example: "%cache budget 500MB",
  isReadOnly: true,
  run({ words: [action, ...rest] }, { view, out }) {
    if (action !== undefined && !Object.hasOwn(ACTIONS, action)) {
      throw new CellflowError(
        `%cache takes on, off, clear or budget, not "${action}".${didYouMean(action, Object.keys(ACTIONS))}`,
      );
    }
    if (rest.length > (action === "budget" ? 2 : action === "off" ? 0 : 1)) {
      throw new CellflowError(
        `%cache ${action} does not know what to do with ${rest.at(-1)}. Put a path that has spaces in quotes.`,
      );
    }
    if (action !== undefined)
      ACTIONS[action]?.(view, rest.length > 0 ? unquotePath(rest.join("")) : undefined);
    const { disk, bytes, budget } = view.memory;
    const usage = disk?.usage();
    const where = disk && (relative(view.evaluator.directory, disk.directory) || ".");
    const onDisk = usage
      ? `on disk in ${where}: ${counted(usage.entries, "value")}, ${formatBytes(usage.bytes)}`
      : "the disk cache is off";
    out.say(`In memory: ${formatBytes(bytes)} of ${formatBytes(budget)} · ${onDisk}`);
  },
};
