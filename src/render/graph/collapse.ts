// Keeps a large drawing readable: first steps fold into their nodes, then modules or stages into single boxes.
import { getOrInsert } from "../../base/collections.js";
import { counted, grouped, listed, shorten } from "../text.js";
import type { Box, Edge, Scene } from "./scene.js";

const MOST_BOXES = 80;
const MOST_EDGES = 200;
const STAGES = 10;
/** A group shows the first of these states that any of its members has. */
const STATES: readonly Box["state"][] = [
  "changed",
  "added",
  "removed",
  "failed",
  "stale",
  "pending",
  "fresh",
];

const isReadable = ({ boxes, edges }: Scene) => boxes.length <= MOST_BOXES && edges.length <= MOST_EDGES;

/** `always` folds the steps of a small drawing too. */
export function collapse(scene: Scene, always: boolean): Scene {
  if (isReadable(scene) && !always) return scene;
  const folded = foldSteps(scene);
  if (isReadable(folded)) return folded;
  const modules = new Set(folded.boxes.flatMap(({ module }) => module ?? []));
  const byModule = modules.size > 2 ? foldModules(folded) : undefined;
  const result = withoutShortcuts(
    byModule && byModule.boxes.length <= MOST_BOXES ? byModule : foldStages(folded),
  );
  return isReadable(result) ? result : withoutShortcuts(foldStages(folded));
}

/** Boxes with the same key become one, which `merge` makes. A box without a key stays. */
function regroup(
  scene: Scene,
  keyOf: (box: Box) => string | undefined,
  merge: (members: Box[], key: string) => Box,
) {
  const groups = new Map<string, Box[]>();
  const keys = new Map<string, string>();
  for (const box of scene.boxes) {
    const key = keyOf(box) ?? box.id;
    keys.set(box.id, key);
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(box);
  }
  const edges = new Map<string, Edge>();
  for (const edge of scene.edges) {
    const [from, to] = [keys.get(edge.from)!, keys.get(edge.to)!];
    const key = `${from}\0${to}`;
    if (from !== to && (!edge.dashed || !edges.has(key))) edges.set(key, { from, to, dashed: edge.dashed });
  }
  const boxes = [...groups].map(([id, members]) => ({
    ...(members.length > 1 ? merge(members, id) : members[0]!),
    id,
  }));
  return {
    boxes,
    edges: [...edges.values()],
    merged: [...groups.values()].filter(({ length }) => length > 1),
  };
}

const stateOf = (members: readonly Box[]) =>
  STATES.find((state) => members.some((box) => box.state === state));

function foldSteps(scene: Scene): Scene {
  const ids = new Set(scene.boxes.map(({ id }) => id));
  const { boxes, edges } = regroup(
    scene,
    ({ partOf }) => (partOf !== undefined && ids.has(partOf) ? partOf : undefined),
    (members, id) => {
      const whole = members.find((box) => box.id === id)!;
      const parts = members.filter((box) => box !== whole && !/[._]raw$/.test(box.name));
      const counts = (["step", "mutation", "check"] as const).flatMap((kind) => {
        const count = parts.filter((box) => box.kind === kind).length;
        return count > 0 ? counted(count, kind) : [];
      });
      return {
        ...whole,
        details: counts.length > 0 ? [...whole.details, counts.join(", ")] : whole.details,
        hover: [whole.hover, ...parts.slice(0, 20).map(({ name }) => name)].join("\n"),
        state: stateOf(members) === "failed" ? "failed" : whole.state,
      };
    },
  );
  const count = scene.boxes.length - boxes.length;
  if (count === 0) return scene;
  return {
    boxes,
    edges,
    notes: [...scene.notes, `Steps and checks (${grouped(count)}) are folded into their nodes.`],
  };
}

const isSetting = (box: Box) => box.module === undefined;

function groupBox(members: readonly Box[], name: string, module?: string): Box {
  const settings = members.filter(isSetting).length;
  const sizes = [counted(members.length - settings, "node"), counted(settings, "input")];
  const troubles = (["failed", "stale"] as const).map(
    (state) => `${grouped(members.filter((box) => box.state === state).length)} ${state}`,
  );
  const detail = [...sizes, ...troubles].filter((part) => !part.startsWith("0 ")).join(", ");
  const names = members.map((box) => box.name);
  return {
    id: "",
    kind: "group",
    name,
    details: [detail],
    hover: listed(names, 30),
    module,
    state: stateOf(members),
  };
}

/** Nodes that the user named are never folded. */
function askedAmong({ boxes }: Scene): ReadonlySet<Box> {
  const asked = boxes.filter(({ emphasis }) => emphasis === "asked");
  return new Set(asked.length <= STAGES ? asked : []);
}

function foldModules(scene: Scene): Scene {
  const asked = askedAmong(scene);
  const manySettings = scene.boxes.filter(isSetting).length > STAGES;
  const { boxes, edges, merged } = regroup(
    scene,
    (box) =>
      asked.has(box)
        ? undefined
        : !isSetting(box)
          ? `module ${box.module}`
          : manySettings
            ? "inputs"
            : undefined,
    (members) => groupBox(members, members[0]!.module ?? "inputs"),
  );
  const modules = merged.filter(([first]) => !isSetting(first!));
  const nodes = counted(modules.flat().length, "node");
  const note = `${nodes} are collapsed into ${counted(modules.length, "module")}.`;
  return { boxes, edges, notes: [...scene.notes, modules.length > 0 ? note : "The inputs are collapsed."] };
}

/** The length of the longest way to each box. Boxes on or below a cycle, which folding can make, are left out. */
export function depthsOf({ boxes, edges }: Pick<Scene, "boxes" | "edges">): Map<string, number> {
  const targets = targetsOf(edges);
  const waiting = new Map(boxes.map(({ id }) => [id, 0]));
  for (const { to } of edges) waiting.set(to, waiting.get(to)! + 1);
  const depths = new Map([...waiting].filter(([, count]) => count === 0));
  // A Map's iterator also visits what is added on the way, here in order of depth.
  for (const [id, depth] of depths) {
    for (const to of targets.get(id) ?? []) {
      waiting.set(to, waiting.get(to)! - 1);
      if (waiting.get(to) === 0) depths.set(to, depth + 1);
    }
  }
  return depths;
}

function targetsOf(edges: readonly Edge[]): Map<string, Set<string>> {
  const targets = new Map<string, Set<string>>();
  for (const { from, to } of edges) getOrInsert(targets, from, () => new Set()).add(to);
  return targets;
}

/** Slices the flow by depth. Where it is shallow, each stage is one level, and a narrow level stays as it is. */
function foldStages(scene: Scene): Scene {
  const asked = askedAmong(scene);
  const depths = depthsOf(scene);
  const levels = ([...depths.values()].at(-1) ?? 0) + 1;
  const depthOf = ({ id }: Box) => depths.get(id) ?? levels - 1;
  const stageOf = (box: Box) => Math.floor((depthOf(box) * Math.min(STAGES, levels)) / levels);
  const sizes = new Array<number>(STAGES).fill(0);
  for (const box of scene.boxes) sizes[stageOf(box)]!++;
  const { boxes, edges, merged } = regroup(
    scene,
    (box) => (asked.has(box) || sizes[stageOf(box)]! <= 4 ? undefined : `stage ${stageOf(box)}`),
    (members) => {
      const nodes = members.filter((box) => !isSetting(box));
      const named = (nodes.length > 1 ? nodes : members).toSorted((a, b) => depthOf(a) - depthOf(b));
      const [first, last] = [named[0]!, named.at(-1)!];
      const module = nodes.every((box) => box.module === first.module) ? first.module : undefined;
      return groupBox(members, `${shorten(first.name, 18)} … ${shorten(last.name, 18)}`, module);
    },
  );
  const nodes = merged.flat().filter((box) => !isSetting(box)).length;
  const note = `${nodes > 0 ? counted(nodes, "node") : "The inputs"} are collapsed into ${counted(merged.length, "stage")}, by depth.`;
  return { boxes, edges, notes: [...scene.notes, note] };
}

/** Where edges would crowd the boxes, leaves out each one that a longer way implies. */
function withoutShortcuts(scene: Scene): Scene {
  if (scene.edges.length <= scene.boxes.length * 2) return scene;
  const targets = targetsOf(scene.edges);
  const edges = scene.edges.filter(({ from, to }) => {
    targets.get(from)!.delete(to);
    const reached = new Set([from]);
    for (const id of reached) {
      for (const next of targets.get(id) ?? []) reached.add(next);
      if (reached.has(to)) return false;
    }
    targets.get(from)!.add(to);
    return true;
  });
  if (edges.length === scene.edges.length) return scene;
  return { ...scene, edges, notes: [...scene.notes, "Edges that a longer path implies are left out."] };
}
