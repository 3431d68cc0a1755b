// A cell's last run is kept as steps. Replaying the cells' steps in page order gives what each cell sees.
import { CellflowError, messageOf } from "../../src/base/errors.js";
import type { FileWrite } from "../../src/tracking/file-reads.js";
import type { Change } from "../flow/change.js";
import { applyEdit, type Edit } from "../flow/edit.js";
import type { Flow } from "../flow/flow.js";
import { History } from "../flow/history.js";
import {
  cellsWith,
  findModule,
  hasOtherParts,
  isSameVersion,
  settingsWith,
  type FlowState,
} from "../flow/state.js";
import type { Use } from "./use.js";
import type { Binding, VariableEffect } from "./variables.js";

export type Effect = (
  | { readonly type: "edit"; edit: Edit; readonly change: Change }
  | { readonly type: "move"; readonly direction: "undo" | "redo"; readonly count: number }
  | VariableEffect
) & {
  /** It is from an earlier run, and stays because the last one failed. */
  readonly isLeftOver?: boolean;
};

export type CellStep =
  | Effect
  | { readonly type: "use"; readonly use: Use }
  | { readonly type: "forget"; readonly nodes: readonly string[]; readonly at: number };

export const isEffect = (step: CellStep): step is Effect => step.type !== "use" && step.type !== "forget";

export const boundBy = (steps: readonly CellStep[]): string[] =>
  steps.flatMap((step) => (step.type === "bind" ? step.binding.name : []));

export interface CellRun {
  readonly code: string;
  label: string;
  count?: number;
  readonly steps: readonly CellStep[];
  /** Kept only in page order. */
  readonly writes?: ReadonlyMap<string, FileWrite>;
  /** What it threw. */
  readonly failure?: string;
  /** Outputs that follow the whole page. */
  readonly liveLines: readonly LiveLine[];
}

export interface LiveLine {
  readonly id: string;
  render(flow: Flow): string;
  text: string;
}

export interface Slot {
  readonly binding: Binding;
  /** The binding that declared the variable: this one, unless it is an assignment. */
  readonly declaration: Binding;
  readonly declaredAt: number;
  /** The binding's own, and then one for each change in place. */
  readonly versions: readonly string[];
  /** The run that made the binding. */
  readonly run: CellRun | undefined;
}

/** The flow and the variables at one place on the page. */
export interface Snapshot {
  readonly history: History;
  readonly variables: ReadonlyMap<string, Slot>;
  /** Counts the changes to the flow. Later definitions outrank earlier ones, so each is stamped with this. */
  readonly clock: number;
}

export const TOP: Snapshot = { history: new History(), variables: new Map(), clock: 0 };

export interface Replay {
  readonly before: Snapshot;
  readonly after: Snapshot;
  /** Each step with what it met, and with why it would not go as it did, if so. */
  readonly steps: readonly {
    readonly step: CellStep;
    readonly snapshot: Snapshot;
    readonly problem?: string;
  }[];
}

/** Given `refusal`, the run's changes to the flow are left out for that reason. */
export function replay(run: CellRun, before: Snapshot, refusal?: string): Replay {
  let after = before;
  const steps = run.steps.map((step) => {
    const snapshot = after;
    if (!isEffect(step)) return { step, snapshot };
    try {
      if (refusal !== undefined && (step.type === "edit" || step.type === "move"))
        throw new CellflowError(refusal);
      after = apply(step, snapshot, run);
    } catch (error) {
      return { step, snapshot, problem: `a run from the top fails here: ${messageOf(error)}` };
    }
    const module =
      step.type === "edit" &&
      step.edit.kind === "register" &&
      findModule(after.history.state, step.edit.module.name);
    return {
      step,
      snapshot,
      problem: module && hasOtherParts(module) ? `another part of ${module.name} changed` : undefined,
    };
  });
  return { before, after, steps };
}

function apply(effect: Effect, snapshot: Snapshot, run: CellRun): Snapshot {
  const { history, variables, clock } = snapshot;
  const withSlot = (name: string, slot: Slot) => ({
    history,
    clock,
    variables: new Map(variables).set(name, slot),
  });
  switch (effect.type) {
    case "edit":
    case "move":
      return { variables, clock: clock + 1, history: historyAfter(effect, snapshot, run.label) };
    case "bind": {
      const { binding } = effect;
      const earlier = binding.variable ? undefined : variables.get(binding.name);
      // Between the stamps of the changes above and below, which so stay as they are.
      const { declaration = binding, declaredAt = clock + 0.5 } = earlier ?? {};
      return withSlot(binding.name, { binding, declaration, declaredAt, versions: [binding.version], run });
    }
    case "mutate": {
      const slot = variables.get(effect.name);
      return slot
        ? withSlot(effect.name, { ...slot, versions: [...slot.versions, effect.version] })
        : snapshot;
    }
  }
}

/** So that a change to a variable alone leaves every state below it the same object. */
const applied = new WeakMap<object, { before: History; clock: number; after: History }>();

function historyAfter(
  effect: Exclude<Effect, VariableEffect>,
  { history, clock }: Snapshot,
  label: string,
): History {
  const key = effect.type === "edit" ? effect.edit : effect;
  const known = applied.get(key);
  if (known?.before === history && known.clock === clock) return known.after;
  // The memory's clock tells when things happened, which a page has no use for.
  const now = Infinity;
  let after = history;
  if (effect.type === "move") after = history.move(effect.direction, effect.count, now);
  else {
    const state = applyEdit(history.state, placed(effect.edit, history.state, clock + 1));
    if (isRepeat(effect.edit, history.state)) after = history.amend(state);
    else if (state !== history.state) after = history.record({ label, change: effect.change, state }, now);
  }
  applied.set(key, { before: history, clock, after });
  return after;
}

/** A copy of a module's cell is no change that `%undo` would count, with or without a page. */
const isRepeat = (edit: Edit, state: FlowState) =>
  edit.kind === "register" && isSameVersion(findModule(state, edit.module.name), edit.module);

/** The edit as it would be made at this place. */
function placed(edit: Edit, state: FlowState, at: number): Edit {
  if (edit.kind === "set") return { ...edit, settings: edit.settings.map((setting) => ({ ...setting, at })) };
  if (edit.kind !== "register") return edit;
  const { name, origin, settings } = edit.module;
  const own = settings.filter(({ part }) => part === origin.part).map((setting) => ({ ...setting, at }));
  const earlier = origin.part === undefined ? undefined : findModule(state, name);
  return {
    ...edit,
    module: {
      ...edit.module,
      definedAt: at,
      cells: cellsWith(earlier, origin),
      settings: settingsWith(earlier, origin, own),
    },
  };
}
