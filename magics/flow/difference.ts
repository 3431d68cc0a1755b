import type { Graph, Mutation, Shadowing } from "../../src/graph/graph.js";
import type { FlowNode } from "../../src/graph/node.js";
import { valuesNotIn } from "../../src/graph/patched-map.js";
import type { Fingerprints } from "../../src/values/fingerprints.js";
import type { Flow } from "./flow.js";
import { slotOf, type Setting } from "./state.js";

/** What one change did to the flow, by the names that the user knows. */
export interface Difference {
  readonly added: readonly string[];
  readonly changed: readonly string[];
  readonly removed: readonly string[];
  /** The keys whose setting came, went or changed. */
  readonly keys: readonly string[];
  /** Shadowings that are new, or that involve a module that is. */
  readonly shadowed: readonly Shadowing[];
  readonly unshadowed: readonly Shadowing[];
  /** Mutations that have begun to wait for their target. */
  readonly waiting: readonly Mutation[];
  /** Settings that have ceased to have an effect. */
  readonly idle: readonly Setting[];
  /** Variables whose names now mean a node in plain cells. */
  readonly outranked?: readonly string[];
}

export const NO_DIFFERENCE: Difference = {
  added: [],
  changed: [],
  removed: [],
  keys: [],
  shadowed: [],
  unshadowed: [],
  waiting: [],
  idle: [],
};

export function differenceOf(before: Flow, after: Flow, fingerprints: Fingerprints): Difference {
  const recipes = (graph: Graph, other: Graph) => {
    const byMain = new Map<string, FlowNode[]>();
    for (const node of valuesNotIn(graph.nodes, other.nodes)) {
      const main = node.partOf ?? node.name;
      byMain.set(main, [...(byMain.get(main) ?? []), node]);
    }
    return byMain;
  };
  const recipeOf = (nodes: readonly FlowNode[] = []) =>
    nodes
      .map(
        ({ name, identity, madeFrom, dependencies }) =>
          `${name} ${identity} ${fingerprints.of(madeFrom).hash} ${dependencies.map((edge) => edge.name)}`,
      )
      .sort()
      .join();

  fingerprints.refresh();
  const old = recipes(before.graph, after.graph);
  const now = recipes(after.graph, before.graph);
  const touched = [...new Set([...now.keys(), ...old.keys()])];
  const was = (name: string) => before.graph.nodes.has(name);
  const is = (name: string) => after.graph.nodes.has(name);

  const settingsOf = (flow: Flow) => new Map(flow.settings.map((setting) => [slotOf(setting), setting]));
  const [oldSettings, newSettings] = [settingsOf(before), settingsOf(after)];
  const keys = [...new Map([...oldSettings, ...newSettings])].flatMap(([slot, { key }]) => {
    const [one, other] = [oldSettings.get(slot), newSettings.get(slot)];
    const isSame =
      one === other ||
      (one?.kind === other?.kind &&
        fingerprints.of([one?.value]).hash === fingerprints.of([other?.value]).hash);
    return isSame ? [] : key;
  });
  const waited = waitingIn(before);
  return {
    added: touched.filter((name) => is(name) && !was(name)),
    removed: touched.filter((name) => was(name) && !is(name)),
    changed: touched.filter(
      (name) => was(name) && is(name) && recipeOf(old.get(name)) !== recipeOf(now.get(name)),
    ),
    keys,
    ...shadowingChanges(before.graph, after.graph),
    waiting: waitingIn(after).filter((now) =>
      waited.every((old) => old.functionName !== now.functionName || old.target !== now.target),
    ),
    idle: after.idle.filter((setting) => !before.idle.includes(setting)),
  };
}

const waitingIn = ({ graph }: Flow) => graph.mutations.filter(({ state }) => state === "waiting");

function shadowingChanges(before: Graph, after: Graph): Pick<Difference, "shadowed" | "unshadowed"> {
  const keyOf = ({ node, module }: Shadowing) => `${node} ${module}`;
  const byKey = (graph: Graph) => new Map(graph.shadowings.map((each) => [keyOf(each), each]));
  const [was, is] = [byKey(before), byKey(after)];
  const modules = new Set(before.modules);
  const isNew = new Set(after.modules.filter((module) => !modules.has(module)).map(({ name }) => name));
  return {
    shadowed: [...is.values()].filter(
      (each) => !was.has(keyOf(each)) || isNew.has(each.module) || isNew.has(each.by),
    ),
    unshadowed: [...was.values()].filter(
      (each) => !is.has(keyOf(each)) && after.nodes.get(each.node)?.module === each.module,
    ),
  };
}
