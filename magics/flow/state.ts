// What the user has told the notebook, as an immutable value. All else is derived from it, so a change that
// fails leaves no trace, and undoing is going back to an earlier value.
import { CellflowError, didYouMean } from "../../src/base/errors.js";
import type { BuilderParts } from "../../src/driver/builder.js";
import { hasSameSources, type EvaluatedModule, type ModuleCell } from "./evaluated-module.js";

export type SettingKind = "config" | "input" | "override";

export interface Setting {
  readonly kind: SettingKind;
  readonly key: string;
  readonly value: unknown;
  /** On the scope's clock. For one key, the latest wins. */
  readonly at: number;
  /** The magic or the module that set it, for the user. */
  readonly by: string;
  /** The part of a module built over several cells that set it. */
  readonly part?: string;
}

export interface LiveModule {
  readonly name: string;
  /** One, unless it is built over several cells. */
  readonly cells: readonly ModuleCell[];
  /** The one of them that registered this version. */
  readonly origin: ModuleCell;
  readonly evaluated: EvaluatedModule;
  /** `isolated`: a dataflow of its own. `library`: only there to be imported. */
  readonly role: "flow" | "isolated" | "library";
  readonly isEnabled: boolean;
  /** On the scope's clock. */
  readonly definedAt: number;
  readonly settings: readonly Setting[];
  readonly builder?: BuilderParts;
  /** The versions that other cells gave it, latest last, to fall back on when its cell is deleted. */
  readonly fallbacks: readonly LiveModule[];
}

export interface FlowState {
  /** In order of first registration. */
  readonly modules: readonly LiveModule[];
  /** From `%config`, `%inputs` and `%overrides`. */
  readonly held: readonly Setting[];
}

export const EMPTY_STATE: FlowState = { modules: [], held: [] };

export const findModule = (state: FlowState, name: string): LiveModule | undefined =>
  state.modules.find((module) => module.name === name);

export function requireModule(state: FlowState, name: string): LiveModule {
  const found = findModule(state, name);
  if (found) return found;
  const owner = state.modules.findLast(({ evaluated }) =>
    evaluated.module.functions.some((listed) => listed.name === name),
  );
  const names = state.modules.map((module) => module.name);
  const hint = owner
    ? ` It is a function of the module "${owner.name}".`
    : didYouMean(name, names) || " %flow lists the modules.";
  throw new CellflowError(`There is no module "${name}".${hint}`);
}

/** In the place of the module of its name; failing that at `place`, or at the end. */
export function withModule(state: FlowState, module: LiveModule, place = state.modules.length): FlowState {
  const index = state.modules.findIndex(({ name }) => name === module.name);
  return {
    ...state,
    modules: index < 0 ? state.modules.toSpliced(place, 0, module) : state.modules.with(index, module),
  };
}

/** The cells of a module once `cell` has run: in order of ID, with it in place of the part that has its ID or its cell. */
export function cellsWith(module: LiveModule | undefined, cell: ModuleCell): ModuleCell[] {
  if (cell.part === undefined) return [cell];
  const others = (module?.cells ?? []).filter(
    ({ part, cellId }) =>
      part !== undefined && part !== cell.part && (cellId === undefined || cellId !== cell.cellId),
  );
  const compare = (a = "", b = "") => Number(a) - Number(b) || a.localeCompare(b, "en", { numeric: true });
  return [...others, cell].sort((a, b) => compare(a.part, b.part));
}

/** Likewise its settings, of which `own` are those that the cell gives. */
export function settingsWith(
  module: LiveModule | undefined,
  { part }: ModuleCell,
  own: readonly Setting[],
): readonly Setting[] {
  if (part === undefined) return own;
  return [
    ...(module?.settings ?? []).filter((setting) => setting.part !== undefined && setting.part !== part),
    ...own,
  ];
}

/** Registering `module` runs a cell of `before` again, unchanged. */
export const isSameVersion = (before: LiveModule | undefined, { cells, origin }: LiveModule): boolean =>
  !!before?.isEnabled &&
  before.cells.length === cells.length &&
  before.cells.some(({ text, source }) => text.trim() === origin.text.trim() && source === origin.source);

/** On a page, the parts above a cell may have changed since the module's code ran. */
export const hasOtherParts = ({ cells, evaluated }: LiveModule): boolean =>
  !hasSameSources(cells, evaluated.cells);

export function withoutModules(state: FlowState, names: readonly string[]): FlowState {
  return { ...state, modules: state.modules.filter(({ name }) => !names.includes(name)) };
}

/** Config and inputs compete for a key. Overrides stand apart. */
export const slotOf = ({ kind, key }: Setting): string =>
  `${kind === "override" ? "override" : "value"} ${key}`;

export function withHeld(state: FlowState, settings: readonly Setting[]): FlowState {
  const replaced = new Set(settings.map(slotOf));
  return { ...state, held: [...state.held.filter((setting) => !replaced.has(slotOf(setting))), ...settings] };
}
