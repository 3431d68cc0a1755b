import type { Graph } from "../../src/graph/graph.js";
import type { FlowNode } from "../../src/graph/node.js";
import { valuesNotIn } from "../../src/graph/patched-map.js";
import type { Fingerprints } from "../../src/values/fingerprints.js";
import { listed } from "../../src/render/text.js";
import type { Flow } from "./flow.js";
import { slotOf } from "./state.js";

/** What one change did to the flow, by the names that the user knows. */
export interface Difference {
  readonly added: readonly string[];
  readonly changed: readonly string[];
  readonly removed: readonly string[];
  /** The keys whose setting came, went or changed. */
  readonly keys: readonly string[];
  /** Shadowing, waiting mutations and inputs that were taken over, in words. */
  readonly remarks: readonly string[];
}

export const NO_DIFFERENCE: Difference = { added: [], changed: [], removed: [], keys: [], remarks: [] };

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
  return {
    added: touched.filter((name) => is(name) && !was(name)),
    removed: touched.filter((name) => was(name) && !is(name)),
    changed: touched.filter(
      (name) => was(name) && is(name) && recipeOf(old.get(name)) !== recipeOf(now.get(name)),
    ),
    keys,
    remarks: remarksOn(before, after),
  };
}

function remarksOn(before: Flow, after: Flow): string[] {
  const remarks: string[] = [];
  const shadowing = (graph: Graph) =>
    new Map(graph.shadowings.map((each) => [`${each.node} ${each.module}`, each]));
  const [wasShadowed, isShadowed] = [shadowing(before.graph), shadowing(after.graph)];
  const modules = new Set(before.graph.modules);
  const isNew = new Set(after.graph.modules.filter((module) => !modules.has(module)).map(({ name }) => name));
  const byPair = new Map<string, string[]>();
  for (const [key, { node, module, by }] of isShadowed) {
    if (wasShadowed.has(key) && !isNew.has(module) && !isNew.has(by)) continue;
    const pair = `of ${module} shadowed by ${by}`;
    byPair.set(pair, [...(byPair.get(pair) ?? []), node]);
  }
  for (const [key, { node, module }] of wasShadowed) {
    if (isShadowed.has(key) || after.graph.nodes.get(node)?.module !== module) continue;
    const pair = `of ${module} no longer shadowed`;
    byPair.set(pair, [...(byPair.get(pair) ?? []), node]);
  }
  for (const [pair, nodes] of byPair) remarks.push(`${listed(nodes)} ${pair}`);

  const waiting = (graph: Graph) =>
    graph.mutations
      .filter(({ state }) => state === "waiting")
      .map((m) => `${m.functionName} waits for ${m.target}`);
  const waited = new Set(waiting(before.graph));
  remarks.push(...waiting(after.graph).filter((remark) => !waited.has(remark)));
  for (const { kind, key } of after.idle.filter((setting) => !before.idle.includes(setting))) {
    remarks.push(
      kind === "input"
        ? `the node ${key} takes over from the input of its name`
        : `the override of ${key} waits for its node`,
    );
  }
  return remarks;
}

export function describeDifference({ added, changed, removed, remarks }: Difference): string[] {
  return [...namedLists({ added, changed, removed }), ...remarks];
}

/** "added a, b" for each list that is not empty. */
export function namedLists(lists: Readonly<Record<string, readonly string[]>>): string[] {
  return Object.entries(lists).flatMap(([word, names]) =>
    names.length > 0 ? `${word} ${listed(names)}` : [],
  );
}
