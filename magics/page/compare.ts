// Tells whether a read would give the same at another snapshot, and if not, why. It builds no graph and runs no node.
import { getOrInsert } from "../../src/base/collections.js";
import { digest } from "../../src/values/digest.js";
import { hasSameSources, sourceOf, type EvaluatedModule } from "../flow/evaluated-module.js";
import { isInFlow, winningSettings } from "../flow/flow.js";
import { findModule, type FlowState, type LiveModule, type Setting } from "../flow/state.js";
import { contributionsOf, contributorsTo, definerOf, type Contributor } from "./contributions.js";
import type { Outline } from "./outline.js";
import type { Snapshot } from "./snapshot.js";
import type { Reached } from "./use.js";

export class Comparer {
  readonly #outlines = new WeakMap<EvaluatedModule, Outline>();
  readonly #changedNames = new WeakMap<EvaluatedModule, { since: EvaluatedModule; names: string[] }>();

  readonly #differences = new WeakMap<Reached, { state: FlowState; wholeState: FlowState; why?: string }>();

  constructor(private readonly outline: (source: string) => Outline) {}

  outlineOf({ evaluated }: LiveModule): Outline {
    return getOrInsert(this.#outlines, evaluated, () => this.outline(sourceOf(evaluated.cells)));
  }

  /** `whole` only serves the wording. */
  difference(reached: Reached, snapshot: Snapshot, whole: Snapshot): string | undefined {
    const why = variableDifference(reached, snapshot, whole);
    if (why !== undefined) return why;
    const [{ state }, { state: wholeState }] = [snapshot.history, whole.history];
    const known = this.#differences.get(reached);
    if (known?.state === state && (known.why === undefined || known.wholeState === wholeState))
      return known.why;
    const found = { state, wholeState, why: this.flowDifference(reached, state, wholeState)?.why };
    this.#differences.set(reached, found);
    return found.why;
  }

  flowDifference(
    { keys, state: seen }: Reached,
    state: FlowState,
    whole = state,
  ): { name: string; why: string } | undefined {
    if (seen === state) return undefined;
    const isNeeded = (name: string) => keys.has("flow") || keys.has(`node ${name}`);
    for (const [old, now] of differingModules(seen.modules, state.modules)) {
      const { name: module } = (old ?? now)!;
      if (keys.has("flow") || keys.has(`module ${module}`))
        return { name: module, why: `${module} ${whatHappened(old, now)}` };
      for (const name of this.#namesTouched(old, now)) {
        if (!isNeeded(name) && !keys.has(`defined ${name}`)) continue;
        const why = this.#nodeDifference(name, seen, state);
        if (why === undefined) continue;
        const isDefined = definerOf(name, state) !== undefined;
        if (!isDefined && definerOf(name, whole) && definerOf(name, seen))
          return { name, why: onlyBelow(name) };
        if (isNeeded(name) || isDefined === !definerOf(name, seen)) return { name, why: `${name}: ${why}` };
      }
    }
    const [before, after] = [settingsBySlot(seen), settingsBySlot(state)];
    for (const [slot, { key, kind }] of new Map([...before, ...after])) {
      const [old, now] = [before.get(slot), after.get(slot)];
      if (!(isNeeded(key) || keys.has(`setting ${key}`)) || isSameSetting(old, now)) continue;
      if (!now && settingsBySlot(whole).has(slot) && kind === "input")
        return { name: key, why: onlyBelow(key) };
      return { name: key, why: `the ${kind} ${key} was ${old && now ? "changed" : now ? "set" : "removed"}` };
    }
    return undefined;
  }

  #nodeDifference(name: string, seen: FlowState, state: FlowState): string | undefined {
    const [before, after] = [contributorsTo(name, seen), contributorsTo(name, state)];
    const isSame = (a: Contributor, b: Contributor | undefined) =>
      a.role === b?.role &&
      a.functionName === b.functionName &&
      this.#isSameFunction(a.functionName, a.module, b.module);
    if (before.length === after.length && before.every((each, index) => isSame(each, after[index])))
      return undefined;
    const odd =
      after.find((each) => !before.some((other) => isSame(each, other))) ??
      before.find((each) => !after.some((other) => isSame(each, other)));
    if (!odd)
      return before.length === after.length ? "the order of its mutations changed" : "its mutations changed";
    const [old, now] = [findModule(seen, odd.module.name), findModule(state, odd.module.name)];
    return `${odd.module.name} ${whatHappened(old, now)}`;
  }

  #isSameFunction(name: string, a: LiveModule, b: LiveModule): boolean {
    if (a.builder !== b.builder) return false;
    return hasSameCode(a, b) || this.outlineOf(a).hashOf(name) === this.outlineOf(b).hashOf(name);
  }

  /** The names whose value may differ between two versions of a module. */
  #namesTouched(old: LiveModule | undefined, now: LiveModule | undefined): string[] {
    const all = () => [
      ...new Set([old, now].flatMap((module) => (module ? [...contributionsOf(module).keys()] : []))),
    ];
    if (!old || !now || isInFlow(old) !== isInFlow(now) || hasSameCode(old, now)) return all();
    const cached = this.#changedNames.get(old.evaluated);
    if (cached?.since === now.evaluated) return cached.names;
    const names = all().filter((name) => {
      const [before = [], after = []] = [contributionsOf(old).get(name), contributionsOf(now).get(name)];
      return (
        `${before.map(({ functionName }) => functionName)}` !==
          `${after.map(({ functionName }) => functionName)}` ||
        before.some(({ functionName }) => !this.#isSameFunction(functionName, old, now))
      );
    });
    this.#changedNames.set(old.evaluated, { since: now.evaluated, names });
    return names;
  }
}

export const onlyBelow = (name: string): string =>
  `only a cell below defines ${name}, so a run from the top fails here`;

function variableDifference(
  { keys, versions, meantNode }: Reached,
  snapshot: Snapshot,
  whole: Snapshot,
): string | undefined {
  for (const [name, version] of versions) {
    const slot = snapshot.variables.get(name);
    // Where a node has the name, a variable that lies below does not count.
    if (meantNode.get(name) && !slot) continue;
    if (version !== undefined && !slot)
      return whole.variables.has(name) ? onlyBelow(name) : `the variable ${name} is gone`;
    if (keys.has(`variable ${name}`) ? slot?.versions.at(-1) !== version : slot && version === undefined)
      return `the variable ${name} ${version === undefined ? "was declared" : "changed"}`;
  }
  for (const [name, didMeanNode] of meantNode) {
    const meansNode =
      (definerOf(name, snapshot.history.state)?.definedAt ?? 0) >
      (snapshot.variables.get(name)?.declaredAt ?? 0);
    if (meansNode !== didMeanNode) return `${name} now means the ${meansNode ? "node" : "variable"}`;
  }
  return undefined;
}

const hasSameCode = ({ evaluated: a }: LiveModule, { evaluated: b }: LiveModule) =>
  a === b || hasSameSources(a.cells, b.cells);

const isSameModule = (a: LiveModule, b: LiveModule) =>
  a.name === b.name &&
  a.isEnabled === b.isEnabled &&
  a.role === b.role &&
  a.builder === b.builder &&
  hasSameCode(a, b);

function whatHappened(old: LiveModule | undefined, now: LiveModule | undefined): string {
  if (!old || !now) return now ? "was added above" : "is no longer above";
  if (old.isEnabled !== now.isEnabled) return now.isEnabled ? "was enabled" : "was disabled";
  return isSameModule(old, now) ? "was moved" : "was edited";
}

/** The two versions of each module that came, went, changed or moved. */
function differingModules(
  before: readonly LiveModule[],
  after: readonly LiveModule[],
): [LiveModule | undefined, LiveModule | undefined][] {
  let [start, end] = [0, 0];
  const shared = Math.min(before.length, after.length);
  while (start < shared && isSameModule(before[start]!, after[start]!)) start++;
  while (start + end < shared && isSameModule(before.at(-1 - end)!, after.at(-1 - end)!)) end++;
  const middleOf = (modules: readonly LiveModule[]) =>
    new Map(modules.slice(start, modules.length - end).map((module) => [module.name, module]));
  const [old, now] = [middleOf(before), middleOf(after)];
  const moved = movedNames(
    [...old.keys()].filter((name) => now.has(name)),
    [...now.keys()].filter((name) => old.has(name)),
  );
  return [...new Set([...now.keys(), ...old.keys()])].flatMap((name): ReturnType<typeof differingModules> => {
    const [a, b] = [old.get(name), now.get(name)];
    if (a && b && moved.has(name) && !isSameModule(a, b))
      return [
        [a, b],
        [a, undefined],
        [undefined, b],
      ];
    return a && b && isSameModule(a, b) && !moved.has(name) ? [] : [[a, b]];
  });
}

/** Few names, without which two orders of the same names are the same. */
function movedNames(before: readonly string[], after: readonly string[]): Set<string> {
  const moved = new Set<string>();
  for (let [i, j] = [0, 0]; i < before.length && j < after.length;) {
    const [a, b] = [before[i]!, after[j]!];
    if (moved.has(a)) i++;
    else if (moved.has(b)) j++;
    else if (a === b) [i, j] = [i + 1, j + 1];
    else moved.add(after.indexOf(a, j) - j > before.indexOf(b, i) - i ? a : b);
  }
  return moved;
}

const slots = new WeakMap<FlowState, ReadonlyMap<string, Setting>>();

export function settingsBySlot(state: FlowState): ReadonlyMap<string, Setting> {
  return getOrInsert(slots, state, () => winningSettings(state));
}

function isSameSetting(a: Setting | undefined, b: Setting | undefined): boolean {
  if (!a || !b || a.kind !== b.kind) return a === b;
  return Object.is(a.value, b.value) || (digest(a.value)?.hash ?? "a") === (digest(b.value)?.hash ?? "b");
}
