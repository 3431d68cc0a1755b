// Cell ids are hints: when a cell is deleted or comes to hold something else, its module goes.
import { messageOf } from "../../src/base/errors.js";
import type { Retired } from "../flow/change.js";
import { evaluateCells, type ModuleCell } from "../flow/evaluated-module.js";
import { deriveFlow } from "../flow/flow.js";
import type { FlowState, LiveModule } from "../flow/state.js";
import { RETIREMENT_REASONS } from "./describe-change.js";
import type { Run } from "./run.js";
import type { FlowView } from "./view.js";

export interface Retirement {
  readonly state: FlowState;
  readonly retired: readonly Retired[];
  /** Where each module that is gone stood. */
  readonly places: ReadonlyMap<string, number>;
}

/** The state without what came from the cells that `isGone` picks. */
export async function retireCells(
  view: FlowView,
  isGone: (cell: ModuleCell, module: string) => boolean,
): Promise<Retirement> {
  const { state } = view.flow;
  const modules: LiveModule[] = [];
  const retired: Retired[] = [];
  const places = new Map<string, number>();
  let isSame = true;
  for (const module of state.modules) {
    const { name, isEnabled } = module;
    const stays = (cell: ModuleCell) => !isGone(cell, name);
    const fallbacks = module.fallbacks.filter((version) => version.cells.every(stays));
    const cells = module.cells.filter(stays);
    const fallback = fallbacks.at(-1);
    if (cells.length === module.cells.length && fallbacks.length === module.fallbacks.length) {
      modules.push(module);
      continue;
    }
    isSame = false;
    if (cells.length === module.cells.length) {
      modules.push({ ...module, fallbacks });
    } else if (cells.length > 0) {
      const evaluated = await evaluateCells(view, name, cells);
      const settings = module.settings.filter(({ part }) => cells.some((cell) => cell.part === part));
      modules.push({ ...module, cells, evaluated, fallbacks, settings });
      retired.push({ module: name, outcome: "part" });
    } else if (fallback) {
      modules.push({ ...fallback, isEnabled, fallbacks: fallbacks.slice(0, -1) });
      retired.push({ module: name, outcome: "fallback", label: fallback.cells[0]?.label });
    } else {
      places.set(name, modules.length);
      retired.push({ module: name, outcome: "gone" });
    }
  }
  return { state: isSame ? state : { ...state, modules }, retired, places };
}

/** Applies a retirement, and says so. If the rest would not build, everything stays. */
export async function retire(
  run: Run,
  cellIds: readonly string[],
  cell: "deleted" | "reused",
): Promise<Retirement["places"]> {
  const { view, editor } = run;
  // On a page, a cell takes its modules with it by itself.
  if (editor.place) return new Map();
  try {
    const { state, retired, places } = await retireCells(
      view,
      ({ cellId }) => cellId !== undefined && cellIds.includes(cellId),
    );
    if (retired.length > 0)
      editor.commit({ kind: "retire", cell }, deriveFlow(state, view.flow), { retired });
    else if (state !== view.flow.state) editor.amend(deriveFlow(state, view.flow));
    run.quietLine.tell(["%undo brings it back"]);
    return places;
  } catch (error) {
    run.out.warn(
      `${RETIREMENT_REASONS[cell]}, but its module stays, since the flow does not build without it: ${messageOf(error)}`,
    );
    return new Map();
  }
}
