import { CellflowError, nearMisses } from "../src/base/errors.js";
import { listBundle } from "../src/render/report.js";
import { ablate } from "./commands/ablate.js";
import { adapter } from "./commands/adapter.js";
import { cache } from "./commands/cache.js";
import { cellToModule } from "./commands/cell-to-module.js";
import { debug } from "./commands/debug.js";
import { diff } from "./commands/diff.js";
import { drop } from "./commands/drop.js";
import { disable, enable } from "./commands/enable.js";
import { exportFlow } from "./commands/export.js";
import { flow } from "./commands/flow.js";
import { graph } from "./commands/graph.js";
import { history, redo, undo } from "./commands/history.js";
import { incrCellToModule } from "./commands/incr-cell-to-module.js";
import type { Magic } from "./commands/magic.js";
import { moduleToCell } from "./commands/module-to-cell.js";
import { mutate } from "./commands/mutate.js";
import { mutations } from "./commands/mutations.js";
import { npm } from "./commands/npm.js";
import { order, reactive, stale } from "./commands/page.js";
import { pin, pins } from "./commands/pins.js";
import { printModule } from "./commands/print-module.js";
import { profile } from "./commands/profile.js";
import { recompute } from "./commands/recompute.js";
import { setDict } from "./commands/set-dict.js";
import { config, inputs, overrides } from "./commands/settings.js";
import { show } from "./commands/show.js";
import { sweep } from "./commands/sweep.js";
import { env, system } from "./commands/system.js";
import { time } from "./commands/time.js";
import { typecheck } from "./commands/typecheck.js";
import { vegalite } from "./commands/vegalite.js";
import { watch } from "./commands/watch.js";
import { why } from "./commands/why.js";
import { parseArguments } from "./syntax/arguments.js";
import { parseCell, type MagicLine, type Segment } from "./syntax/cell.js";
import { isReadOnly, spelled, type Footprint } from "./syntax/magic-spec.js";

const lsmagic: Magic = {
  kind: "line",
  name: "lsmagic",
  usage: "",
  wordCount: [0, 0],
  summary: "Lists the magics.",
  example: "%lsmagic",
  isReadOnly: true,
  run(_, { out }) {
    const rows = MAGICS.map((magic) => [spellingsOf(magic).join(", "), magic.summary]);
    out.display(listBundle({ columns: ["magic", "does"], rows, caption: "Each one answers --help." }));
  },
};

/** In the order of the reference page, where each example runs after those before it. */
export const MAGICS: readonly Magic[] = [
  cellToModule,
  incrCellToModule,
  mutate,
  show,
  watch,
  vegalite,
  graph,
  flow,
  why,
  mutations,
  stale,
  order,
  reactive,
  diff,
  sweep,
  ablate,
  pin,
  pins,
  profile,
  debug,
  disable,
  enable,
  drop,
  history,
  undo,
  redo,
  recompute,
  cache,
  adapter,
  config,
  inputs,
  overrides,
  setDict,
  printModule,
  exportFlow,
  moduleToCell,
  typecheck,
  time,
  system,
  env,
  npm,
  lsmagic,
];

export const spellingsOf = ({ kind, name, aliases = [] }: Magic): string[] =>
  [name, ...aliases].map((each) => spelled({ kind, name: each }));

const BY_SPELLING = new Map(
  MAGICS.flatMap((magic) => spellingsOf(magic).map((spelling) => [spelling, magic])),
);

export const findMagic = (kind: Magic["kind"], name: string): Magic | undefined =>
  BY_SPELLING.get(spelled({ kind, name }));

export function requireMagic(kind: Magic["kind"], name: string): Magic {
  const found = findMagic(kind, name);
  if (found) return found;
  const bare = new Map([...BY_SPELLING.keys()].map((spelling) => [spelling.replace(/^%+/, ""), spelling]));
  const near = (bare.has(name) ? [name] : nearMisses(name, bare.keys())).map((each) => bare.get(each));
  const hint = near.length > 0 ? `Did you mean ${near.join(" or ")}?` : "%lsmagic lists the magics.";
  throw new CellflowError(`There is no magic ${spelled({ kind, name })}. ${hint}`);
}

export const splitCell = (
  code: string,
  label: string,
  isName?: (name: string) => boolean,
): Promise<Segment[]> => parseCell(code, label, (kind, name) => findMagic(kind, name) !== undefined, isName);

export function footprintOf({ kind, name, rest }: MagicLine): Footprint {
  const magic = requireMagic(kind, name);
  const call = parseArguments(magic, rest);
  return isReadOnly(magic, call) || call.flags.has("help")
    ? {}
    : (magic.footprint?.(call) ?? { isUnknown: true });
}
