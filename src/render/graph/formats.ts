// A scene as text: for Graphviz, for Mermaid, and for a terminal.
import { counted, listed, oneLine } from "../text.js";
import { directionOf } from "./layout.js";
import { byModule, colorOf, type Look, LOOKS, markOf } from "./looks.js";
import type { Box, Scene } from "./scene.js";

const MOST_TEXT_LINES = 100;

/** Ids are made up, so that no name can be taken for syntax. */
function idsOf({ boxes }: Scene): (id: string) => string {
  const numbers = new Map(boxes.map(({ id }, index) => [id, index]));
  return (id) => `n${numbers.get(id)}`;
}

const DOT_SHAPES: Record<Look["shape"], string> = {
  box: "box",
  pill: "ellipse",
  tag: "note",
  arrow: "cds",
  hexagon: "hexagon",
  stack: "box3d",
};

/** Graphviz reads backslash escapes and HTML entities even inside quotes. */
const dotText = (...lines: string[]) =>
  `"${lines.map((line) => oneLine(line).replace(/[\\"]/g, "\\$&").replaceAll("&", "&amp;")).join("\\n")}"`;

export function toDot(scene: Scene): string {
  const idOf = idsOf(scene);
  const declare = (box: Box) => {
    const { shape, outline } = LOOKS[box.kind];
    const style = ["filled", shape === "box" && "rounded", outline === "dashed" && "dashed"].filter(Boolean);
    const attributes = [
      `label=${dotText(box.name, ...box.details)}`,
      `tooltip=${dotText(...box.hover.split("\n"))}`,
      `shape=${DOT_SHAPES[shape]} style="${style.join(",")}" color="${colorOf(box)}" fillcolor="${colorOf(box)}22"`,
      ...(outline === "double" ? ["peripheries=2"] : []),
    ];
    return `  ${idOf(box.id)} [${attributes.join(" ")}]`;
  };
  return [
    "digraph cellflow {",
    `  graph [rankdir=${directionOf(scene)} fontname=Helvetica fontsize=11 label=${dotText(...scene.notes)}]`,
    "  node [fontname=Helvetica fontsize=12]",
    '  edge [color="#808893" arrowsize=0.7]',
    ...[...byModule(scene.boxes)].flatMap(([module, boxes], index) =>
      module === undefined
        ? boxes.map(declare)
        : [
            `  subgraph cluster_${index} {`,
            `    graph [label=${dotText(module)} labeljust=l style=rounded color="#c8ccd2"]`,
            ...boxes.map((box) => `  ${declare(box)}`),
            "  }",
          ],
    ),
    ...scene.edges.map(
      ({ from, to, dashed }) => `  ${idOf(from)} -> ${idOf(to)}${dashed ? " [style=dashed]" : ""}`,
    ),
    "}\n",
  ].join("\n");
}

const MERMAID_SHAPES: Record<Look["shape"], [open: string, close: string]> = {
  box: ["(", ")"],
  pill: ["([", "])"],
  tag: ["[/", "/]"],
  arrow: [">", "]"],
  hexagon: ["{{", "}}"],
  stack: ["[[", "]]"],
};

/** A label may hold HTML, Markdown, icons and formulas, so all but the plainest characters become entities. */
function mermaidText(...lines: string[]): string {
  const entity = (character: string) => `#${character.codePointAt(0)};`;
  const escape = (line: string) => oneLine(line).replace(/[^\p{L}\p{N} .,=_]|(?<![\p{L}\p{N}_])_/gu, entity);
  return `"${lines.map(escape).join("<br>") || " "}"`;
}

export function toMermaid(scene: Scene): string {
  const idOf = idsOf(scene);
  const classOf = (box: Box) => `is_${colorOf(box) === LOOKS[box.kind].color ? box.kind : box.state}`;
  const declare = (box: Box) => {
    const [open, close] = MERMAID_SHAPES[LOOKS[box.kind].shape];
    return `  ${idOf(box.id)}${open}${mermaidText(box.name, ...box.details)}${close}:::${classOf(box)}`;
  };
  const classes = new Map(scene.boxes.map((box) => [classOf(box), colorOf(box)]));
  return [
    `flowchart ${directionOf(scene)}`,
    ...scene.notes.map((note) => `  %% ${note}`),
    ...[...byModule(scene.boxes)].flatMap(([module, boxes], index) =>
      module === undefined
        ? boxes.map(declare)
        : [
            `  subgraph m${index} [${mermaidText(module)}]`,
            ...boxes.map((box) => `  ${declare(box)}`),
            "  end",
          ],
    ),
    ...scene.edges.map(({ from, to, dashed }) => `  ${idOf(from)} ${dashed ? "-.->" : "-->"} ${idOf(to)}`),
    ...[...classes].map(([name, color]) => `  classDef ${name} fill:${color}22,stroke:${color}`),
    "",
  ].join("\n");
}

/** One line for each box, with what leads to it. */
export function toText({ boxes, edges, notes }: Scene): string {
  const names = new Map(boxes.map(({ id, name }) => [id, name]));
  const sources = new Map(boxes.map(({ id }) => [id, [] as string[]]));
  for (const { from, to } of edges) sources.get(to)!.push(names.get(from)!);
  const describe = (box: Box) => {
    const needs = sources.get(box.id)!;
    const kind = box.kind === "group" ? box.details[0] : box.kind !== "node" && LOOKS[box.kind].legend;
    const remarks = [kind, box.kind !== "group" && markOf(box)].filter(Boolean).join(", ");
    return oneLine(
      `${box.name}${needs.length > 0 ? ` ← ${listed(needs, 8)}` : ""}${remarks && ` (${remarks})`}`,
    );
  };
  const lines = [...byModule(boxes)].flatMap(([module, members]) =>
    module === undefined
      ? members.map(describe)
      : [`${oneLine(module)}:`, ...members.map((box) => `  ${describe(box)}`)],
  );
  const rest = lines.splice(MOST_TEXT_LINES).length;
  return [...lines, ...(rest > 0 ? [`and ${counted(rest, "more line")}`] : []), ...notes].join("\n");
}
