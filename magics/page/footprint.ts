// What a cell could change if it ran, for the cells that have not run as they stand.
import { findModule, type LiveModule } from "../flow/state.js";
import { libraryName, type MagicLine, type Segment } from "../syntax/cell.js";
import type { Footprint } from "../syntax/magic-spec.js";
import { contributionsOf } from "./contributions.js";
import { baseName, variableName, type Key } from "./keys.js";
import type { Outline } from "./outline.js";
import type { Effect, Snapshot } from "./snapshot.js";
import type { VariableTracker } from "./variables.js";

/** `all`: there is no telling. */
export type Affected = readonly Key[] | "all";

/** A cell, as far as it can be read without running it. */
export interface Draft {
  readonly magics: readonly Footprint[];
  readonly plain: readonly Outline[];
  /** The module that it registers, with the line of its magic. */
  readonly module?: { readonly head: string; readonly outline: Outline };
}

export interface MagicTable {
  split(code: string): Promise<Segment[]>;
  /** Throws if the line is not understood. */
  footprintOf(line: MagicLine): Footprint;
}

export async function draftOf(
  code: string,
  table: MagicTable,
  outline: (source: string) => Outline,
): Promise<Draft> {
  const magics: Footprint[] = [];
  const plain: Outline[] = [];
  let module: Draft["module"];
  const read = async (text: string): Promise<void> => {
    const library = libraryName(text);
    if (library !== undefined) return void magics.push({ modules: [library] });
    for (const segment of await table.split(text)) {
      if (segment.kind === "code") {
        plain.push(outline(segment.source));
        continue;
      }
      const footprint = table.footprintOf(segment);
      magics.push(footprint);
      if (footprint.body === "cell") await read(segment.body);
      if (footprint.body === "module") module = { head: segment.rest.trim(), outline: outline(segment.body) };
    }
  };
  // A cell that cannot be read fails before it changes anything.
  return read(code).then(
    () => ({ magics, plain, module }),
    () => ({ magics: [], plain: [] }),
  );
}

const nodeKeys = (names: Iterable<string>): Key[] => Array.from(names, (name): Key => `node ${name}`);
const settingKeys = (names: readonly string[]): Key[] => [
  ...nodeKeys(names),
  ...names.map((name): Key => `setting ${name}`),
];
const definedBy = (module: LiveModule) =>
  [...contributionsOf(module)].flatMap(([name, list]) =>
    list.some(({ role }) => role !== "mutation") ? name : [],
  );

function moduleKeys(name: string, module: LiveModule | undefined): Key[] {
  if (!module) return [`module ${name}`, `registered ${name}`];
  return [
    `module ${name}`,
    `registered ${name}`,
    ...nodeKeys(contributionsOf(module).keys()),
    ...settingKeys(module.settings.map(({ key }) => key)),
    ...definedBy(module).map((each): Key => `defined ${each}`),
  ];
}

export function affectedByEffect(effect: Effect, { history: { state } }: Snapshot): Affected {
  if (effect.type === "move") return "all";
  if (effect.type !== "edit")
    return [`variable ${effect.type === "bind" ? effect.binding.name : effect.name}`];
  const { edit } = effect;
  if ("settings" in edit) return settingKeys(edit.settings.map(({ key }) => key));
  if (edit.kind === "register") {
    const { name } = edit.module;
    return [...moduleKeys(name, edit.module), ...moduleKeys(name, findModule(state, name))];
  }
  return (edit.kind === "move" ? [edit.module] : edit.modules).flatMap((name) =>
    moduleKeys(name, findModule(state, name)),
  );
}

/** The nodes that a function may make or mutate. */
const guessedNames = (outline: Outline, name: string): string[] => [
  baseName(name),
  ...outline.behind(name).flatMap(({ modifierWords }) => modifierWords),
];

export function affectedByDraft(
  { magics, plain, module }: Draft,
  snapshot: Snapshot,
  { tracker, whole }: { readonly tracker: VariableTracker; readonly whole: Snapshot },
): Affected {
  if (magics.some(({ isUnknown }) => isUnknown)) return "all";
  const { state } = snapshot.history;
  const statements = plain.flatMap((outline) => outline.statements);
  const declared = [
    ...magics.flatMap(({ variables = [] }) => variables),
    ...plain.flatMap((outline) => outline.declared),
  ];
  const called = statements.flatMap(({ reads, hasCall }) => (hasCall ? reads : []));
  const changed = [
    ...statements.flatMap(({ writes }) => writes),
    // A change through one variable shows in every other that holds the same object.
    ...tracker.changeableThrough(
      [...called, ...statements.flatMap(({ reads, writes }) => (writes.length > 0 ? reads : []))],
      (name) => snapshot.variables.get(name)?.binding,
    ),
  ];
  const functions = module?.outline.declared ?? [];
  const modules = [...magics.flatMap((magic) => magic.modules ?? []), ...functions.slice(0, 1)];
  return [
    ...[...declared, ...changed].map((name): Key => `variable ${variableName(name)}`),
    ...declared.flatMap((name): Key[] => (snapshot.variables.has(name) ? [] : [`declared ${name}`])),
    ...nodeKeys(magics.flatMap(({ nodes = [] }) => nodes)),
    ...settingKeys(magics.flatMap(({ settings = [] }) => settings)),
    // A module that is otherwise first registered below would take an earlier place.
    ...modules.flatMap((name) =>
      moduleKeys(name, findModule(state, name) ?? findModule(whole.history.state, name)),
    ),
    ...functions.flatMap((name): Key[] => [
      ...nodeKeys(guessedNames(module!.outline, name)),
      `defined ${baseName(name)}`,
    ]),
  ];
}

/** For an edit below the magic's line of a module's cell: only what the changed functions reach. */
export function affectedByModuleEdit(module: LiveModule, old: Outline, now: Outline): Key[] {
  const changed = [...new Set([...old.declared, ...now.declared])].filter(
    (name) => old.hashOf(name) !== now.hashOf(name),
  );
  if (changed.length === 0) return [];
  const made = [...contributionsOf(module)].flatMap(([name, list]) =>
    list.some(({ functionName }) => changed.includes(functionName)) ? name : [],
  );
  const [before, after] = [new Set(old.declared), new Set(now.declared)];
  const isReshaped = (name: string) => before.has(name) !== after.has(name);
  return [
    `module ${module.name}`,
    ...nodeKeys([...made, ...changed.flatMap((name) => guessedNames(now, name))]),
    ...changed.filter(isReshaped).map((name): Key => `defined ${baseName(name)}`),
  ];
}
