// Cell ids are hints: when a cell is deleted or comes to hold something else, its module goes.
import type { Session } from "../session.js";
import { compileModule, evaluateModule } from "./evaluated-module.js";
import type { FlowState, LiveModule, ModuleCell } from "./state.js";

export interface Retirement {
  readonly state: FlowState;
  /** What happened to each module, in words. */
  readonly notes: readonly string[];
  /** Where each module that is gone stood. */
  readonly places: ReadonlyMap<string, number>;
}

/** The state without what came from the cells that `isGone` picks. */
export async function retireCells(
  session: Session,
  state: FlowState,
  isGone: (cell: ModuleCell, module: string) => boolean,
): Promise<Retirement> {
  const modules: LiveModule[] = [];
  const notes: string[] = [];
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
      const evaluated = await evaluateModule(session, name, await compileModule(session, name, cells));
      const settings = module.settings.filter(({ part }) => cells.some((cell) => cell.part === part));
      modules.push({ ...module, cells, evaluated, fallbacks, settings });
      notes.push(`retired a part of ${name}`);
    } else if (fallback) {
      modules.push({ ...fallback, isEnabled, fallbacks: fallbacks.slice(0, -1) });
      notes.push(`${name} is back to its version from ${fallback.cells[0]?.label}`);
    } else {
      places.set(name, modules.length);
      notes.push(`retired ${name}`);
    }
  }
  return { state: isSame ? state : { ...state, modules }, notes, places };
}

/** Applies a retirement, and says so. If the rest would not build, everything stays. */
export async function retire(
  session: Session,
  cellIds: readonly string[],
  reason: string,
): Promise<Retirement["places"]> {
  const { state, notes, places } = await retireCells(
    session,
    session.flow.state,
    ({ cellId }) => cellId !== undefined && cellIds.includes(cellId),
  );
  if (notes.length > 0) session.change(state, `${reason}: ${notes.join(", ")}`, "%undo brings it back");
  else if (state !== session.flow.state) session.amend(state);
  return places;
}
