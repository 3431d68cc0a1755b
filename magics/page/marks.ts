// Gives each cell of the page its state, in one walk from the top.
import type { FileWrite } from "../../src/tracking/file-reads.js";
import type { LiveModule } from "../flow/state.js";
import { Doubts } from "./doubts.js";
import { affectedByDraft, affectedByEffect, affectedByModuleEdit, type Draft } from "./footprint.js";
import type { Key } from "./keys.js";
import type { CellState, CellStatus } from "./messages.js";
import { isEffect, type CellRun, type Effect, type Replay, type Snapshot } from "./snapshot.js";
import type { Use } from "./use.js";
import type { VariableTracker } from "./variables.js";
import { WrittenFiles, type FileFacts } from "./written-files.js";

export interface MarkedCell {
  readonly id: string;
  readonly code: string;
  readonly run: CellRun | undefined;
  readonly replay: Replay;
  /** The outputs on the page are not those of its last run. */
  readonly showsOtherOutput: boolean;
  /** Of its code and of the code that last ran. Present if those differ, or it failed, and a cell below has run. */
  readonly drafts?: { readonly now: Draft; readonly old?: Draft };
}

export interface MarkContext {
  readonly whole: Snapshot;
  readonly tracker: VariableTracker;
  readonly files: FileFacts;
  /** Why the read would give something else at this snapshot. */
  differenceOf(use: Use, snapshot: Snapshot): string | undefined;
  /** Why the cell's watches do not show what a run from the top would. */
  watchProblemOf(cellId: string, doubts: Doubts): string | undefined;
}

export const FRESH: CellStatus = { state: "fresh" };

/** The state that a cell has whatever the others do. */
export function ownStatus({
  code,
  run,
  showsOtherOutput,
}: Pick<MarkedCell, "code" | "run" | "showsOtherOutput">): CellStatus | undefined {
  // Front ends do not send a blank cell to the kernel. They only clear its outputs.
  if (code.trim() === "" && (!run || showsOtherOutput)) return FRESH;
  if (!run) return { state: "unrun", why: "it has not run in this kernel" };
  if (run.code.trimEnd() !== code.trimEnd()) return { state: "edited", why: "its code is not what last ran" };
  if (run.failure !== undefined) return { state: "failed", why: run.failure };
  return showsOtherOutput
    ? { state: "stale", why: "it does not show the output of its last run" }
    : undefined;
}

export function markCells(cells: readonly MarkedCell[], context: MarkContext): Map<string, CellStatus> {
  // A file, or an object that was changed in place, cannot be put back, so a cell above may have to run again to make it anew.
  const toRemake = new Map<CellRun, string>();
  for (;;) {
    const known = toRemake.size;
    const statuses = walk(cells, context, toRemake);
    if (toRemake.size === known) return statuses;
  }
}

function walk(
  cells: readonly MarkedCell[],
  context: MarkContext,
  toRemake: Map<CellRun, string>,
): Map<string, CellStatus> {
  const statuses = new Map<string, CellStatus>();
  const doubts = new Doubts();
  const written = new WrittenFiles(
    context.files,
    cells.map(({ run }) => run),
  );
  const requireFiles = (paths?: readonly string[]) => {
    for (const [run, why] of written.toRewrite(paths)) if (!toRemake.has(run)) toRemake.set(run, why);
  };
  const requireAsAt = (snapshot: Snapshot, names: Iterable<string>) => {
    for (const name of names) {
      const { binding, versions, run } = snapshot.variables.get(name) ?? {};
      if (binding && run && !versions?.includes(binding.live.version) && !toRemake.has(run))
        toRemake.set(
          run,
          `${name} ${binding.live.hash === undefined ? "may have been" : "was"} changed by a later run, so it has to be made again`,
        );
    }
  };
  for (const cell of cells) {
    const own = ownStatus(cell);
    const why = checkSteps(
      cell,
      doubts,
      written,
      context,
      cell.run && (toRemake.get(cell.run) ?? written.problemOfChanges(cell.run)),
    );
    if (own && cell.drafts) addOwnDoubts(cell, cell.drafts, own, doubts, context);
    const status = own ?? (why === undefined ? FRESH : { state: "stale", why });
    statuses.set(cell.id, status);
    if (status !== FRESH) {
      requireAsAt(cell.replay.before, namesReadBy(cell));
      requireFiles(filesNeededBy(cell));
    }
    if (cell.run) written.pass(cell.run, status !== FRESH);
  }
  requireAsAt(context.whole, context.whole.variables.keys());
  requireFiles();
  for (const { id } of cells) {
    const why = statuses.get(id) === FRESH ? context.watchProblemOf(id, doubts) : undefined;
    if (why !== undefined) statuses.set(id, { state: "stale", why });
  }
  return statuses;
}

/** The first reason for which the cell's run would not go as it did. What it defines after that is in doubt. */
function checkSteps(
  { replay, run }: MarkedCell,
  doubts: Doubts,
  written: WrittenFiles,
  context: MarkContext,
  reason: string | undefined,
): string | undefined {
  let why = reason;
  for (const { step, snapshot, problem } of replay.steps) {
    if (step.type === "forget") doubts.forget(step);
    else if (step.type === "use") {
      why ??= doubts.about(step.use.reached.keys, step.use.at) ?? context.differenceOf(step.use, snapshot);
      for (const [path, stamp] of step.use.files) why ??= written.problemOf(run!, path, stamp);
    } else {
      why ??= problem ?? doubtAbout(step, doubts);
      if (step.isLeftOver)
        doubts.add(
          affectedByEffect(step, snapshot),
          `${subjectOf(replay)} failed, and its last version is in force`,
        );
      else if (why !== undefined)
        doubts.add(affectedByEffect(step, snapshot), `${subjectOf(replay)} is stale`);
      else if (step.type === "bind" && step.binding.variable) doubts.remove(`variable ${step.binding.name}`);
    }
  }
  return why;
}

function doubtAbout(effect: Effect, doubts: Doubts): string | undefined {
  // Which change is undone depends on all the changes above.
  if (effect.type === "move") return doubts.ofFlow;
  if (effect.type !== "edit" || effect.edit.kind === "register" || "settings" in effect.edit)
    return undefined;
  const { edit } = effect;
  const modules = edit.kind === "move" ? [edit.module, edit.other] : edit.modules;
  return doubts.about(new Set(modules.map((name): Key => `registered ${name}`)));
}

function moduleIn({ steps }: Replay, { orLeftOver = true } = {}): LiveModule | undefined {
  for (const { step } of steps)
    if (step.type === "edit" && step.edit.kind === "register" && (orLeftOver || !step.isLeftOver))
      return step.edit.module;
  return undefined;
}

const subjectOf = (replay: Replay) => moduleIn(replay)?.name ?? "a cell above";

const VERBS: Partial<Record<CellState, string>> = {
  unrun: "has not run",
  edited: "was edited",
  failed: "failed",
};

function addOwnDoubts(
  { replay }: MarkedCell,
  { now, old }: NonNullable<MarkedCell["drafts"]>,
  { state }: CellStatus,
  doubts: Doubts,
  context: MarkContext,
): void {
  const module = moduleIn(replay, { orLeftOver: false });
  const reason = `${module?.name ?? now.magics[0]?.modules?.[0] ?? "a cell above"} ${VERBS[state]}`;
  // A module is registered whether or not its nodes then run.
  if (module && state === "failed") return;
  if (
    module &&
    old?.module &&
    old.module.head === now.module?.head &&
    now.module.outline.isValid &&
    module.cells.length === 1
  )
    return doubts.add(affectedByModuleEdit(module, old.module.outline, now.module.outline), reason);
  for (const { step, snapshot } of state === "edited" ? replay.steps : []) {
    if (!isEffect(step)) continue;
    doubts.add(affectedByEffect(step, snapshot), reason);
    const name = step.type === "bind" ? step.binding.name : undefined;
    if (name !== undefined && !now.plain.some(({ declared }) => declared.includes(name)))
      doubts.add([`declared ${name}`], reason);
  }
  doubts.add(affectedByDraft(now, replay.before, context), reason);
}

/** Those that it reads or changes in part, unless it writes them whole itself. */
function filesNeededBy({ run }: MarkedCell): string[] {
  const read = (run?.steps ?? []).flatMap((step) => (step.type === "use" ? [...step.use.files.keys()] : []));
  const { writes = new Map<string, FileWrite>() } = run ?? {};
  return [...read, ...writes.keys()].filter(
    (path) => !writes.has(path) || writes.get(path)!.before !== undefined,
  );
}

function namesReadBy({ replay, drafts }: MarkedCell): string[] {
  return [
    ...replay.steps.flatMap(({ step }) =>
      step.type === "use" ? [...step.use.reached.versions.keys()] : step.type === "mutate" ? step.name : [],
    ),
    ...(drafts?.now.plain ?? []).flatMap(({ statements }) => statements.flatMap(({ reads }) => reads)),
  ];
}
