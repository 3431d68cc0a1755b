// Graphviz is given sizes and edges only. No user's text reaches it, and an edit that keeps a graph's shape
// reuses its layout.
import type { Graphviz } from "@hpcc-js/wasm-graphviz";
import { oneLine, shorten, widthOf } from "../text.js";
import { depthsOf } from "./collapse.js";
import { byModule, LOOKS } from "./looks.js";
import type { Box, Edge, Scene } from "./scene.js";

export type Point = readonly [x: number, y: number];

export interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly boxes: readonly (Rectangle & { box: Box })[];
  readonly frames: readonly (Rectangle & { module: string })[];
  /** `curve` is a chain of cubic Béziers, and `tip` the point of the arrow after it. */
  readonly edges: readonly { edge: Edge; curve: readonly Point[]; tip: Point }[];
}

/** Font sizes and the distance between lines. Text is fixed-width, so it can be measured without a font. */
export const TYPE = { name: 12.5, detail: 10.5, line: 14, frame: 11 };
const LETTER = 0.605;
/** About what a notebook shows without scrolling. */
const PAGE_WIDTH = 1100;
const MOST_REMEMBERED = 32;

export const shownName = (name: string): string => shorten(oneLine(name), 44);

function sizeOf({ kind, name, details }: Box): [width: number, height: number] {
  const widths = [
    widthOf(shownName(name)) * TYPE.name,
    ...details.map((line) => widthOf(line) * TYPE.detail),
  ];
  const padding = LOOKS[kind].shape === "box" ? 22 : 32;
  return [Math.ceil(Math.max(...widths) * LETTER) + padding, 28 + details.length * TYPE.line];
}

/** Left to right if that fits the page, or if top to bottom would be wider still. */
export function directionOf(scene: Scene): "LR" | "TB" {
  const depths = depthsOf(scene);
  const levels = new Map<number, { widest: number; total: number }>();
  for (const box of scene.boxes) {
    const depth = depths.get(box.id) ?? -1;
    const { widest, total } = levels.get(depth) ?? { widest: 0, total: 0 };
    const [width] = sizeOf(box);
    levels.set(depth, { widest: Math.max(widest, width), total: total + width + 16 });
  }
  const across = [...levels.values()].reduce((sum, { widest }) => sum + widest + 36, 0);
  const down = [...levels.values()].reduce((most, { total }) => Math.max(most, total), 0);
  return across <= PAGE_WIDTH || across <= down ? "LR" : "TB";
}

interface Placement {
  bb: string;
  objects?: { name: string; pos?: string; bb?: string }[];
  edges?: { id: string; pos?: string }[];
}

let graphviz: Promise<Graphviz> | undefined;
const placements = new Map<string, Placement>();

async function place(dot: string): Promise<Placement> {
  let placement = placements.get(dot);
  if (!placement) {
    graphviz ??= import("@hpcc-js/wasm-graphviz").then((library) => library.Graphviz.load());
    placement = JSON.parse((await graphviz).layout(dot, "json", "dot")) as Placement;
  }
  placements.delete(dot);
  placements.set(dot, placement);
  if (placements.size > MOST_REMEMBERED) placements.delete(placements.keys().next().value!);
  return placement;
}

const inches = (points: number) => (points / 72).toFixed(3);
const numbersIn = (text: string) => text.split(",").map(Number);

export async function layOut(scene: Scene): Promise<Layout> {
  const numbers = new Map(scene.boxes.map(({ id }, index) => [id, index]));
  const wholes = new Map(scene.boxes.map(({ id, partOf }) => [id, partOf ?? id]));
  const sizes = scene.boxes.map(sizeOf);
  const modules = [...byModule(scene.boxes)];
  const direction = directionOf(scene);
  const declare = ({ id }: Box) => {
    const [width, height] = sizes[numbers.get(id)!]!;
    return `n${numbers.get(id)}[width=${inches(width)} height=${inches(height)}]`;
  };
  const dot = [
    `digraph{rankdir=${direction} nodesep=0.22 ranksep=${direction === "LR" ? 0.46 : 0.34} newrank=true mclimit=0.5 nslimit=20`,
    `node[shape=box fixedsize=true label=""] edge[arrowsize=0.6]`,
    ...modules.map(([module, boxes], index) => {
      const declared = boxes.map(declare).join(" ");
      if (module === undefined) return declared;
      // The label only keeps room for the module's name.
      const room = `label="${"x".repeat(widthOf(shownName(module)))}" fontname=Courier fontsize=${TYPE.frame}`;
      return `subgraph cluster${index}{${room} margin=12 ${declared}}`;
    }),
    ...scene.edges.map(({ from, to }, index) => {
      const weight = wholes.get(from) === wholes.get(to) ? 4 : 1;
      return `n${numbers.get(from)}->n${numbers.get(to)}[id=${index} weight=${weight}]`;
    }),
    "}",
  ].join("\n");

  const { bb, objects = [], edges = [] } = await place(dot);
  const [, , width = 0, height = 0] = numbersIn(bb);
  // Graphviz measures from the bottom.
  const pointOf = (text: string): Point => {
    const [x, y] = numbersIn(text);
    return [x!, height - y!];
  };
  const named = new Map(objects.map((object) => [object.name, object]));
  return {
    width,
    height,
    boxes: scene.boxes.map((box, index) => {
      const [x, y] = pointOf(named.get(`n${index}`)!.pos!);
      const [width, height] = sizes[index]!;
      return { box, x: x - width / 2, y: y - height / 2, width, height };
    }),
    frames: modules.flatMap(([module], index) => {
      if (module === undefined) return [];
      const [left, bottom, right, top] = numbersIn(named.get(`cluster${index}`)!.bb!) as [
        number,
        number,
        number,
        number,
      ];
      return { module, x: left, y: height - top, width: right - left, height: top - bottom };
    }),
    edges: edges.map(({ id, pos }) => {
      const edge = scene.edges[Number(id)]!;
      // An edge that Graphviz could not route goes straight.
      const [from, to] = [edge.from, edge.to].map((end) => named.get(`n${numbers.get(end)}`)!.pos!);
      const [tip, ...curve] = (pos?.slice("e,".length).split(" ") ?? [to!, from!, from!, to!, to!]).map(
        pointOf,
      );
      return { edge, curve, tip: tip! };
    }),
  };
}
