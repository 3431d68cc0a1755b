import { escapeMarkup, widthOf } from "../text.js";
import { COLORS, MONO, SANS } from "../theme.js";
import { type Layout, type Point, type Rectangle, shownName, TYPE } from "./layout.js";
import { colorOf, type Look, LOOKS, type MarkedState, markOf, STATE_COLORS } from "./looks.js";
import type { Box, BoxKind } from "./scene.js";

const MARGIN = 8;
const LEGEND_LINE = 22;
const NARROWEST = 640;

export interface Picture {
  readonly width: number;
  readonly height: number;
  /** The elements inside `<svg>`. Text takes the colour that it inherits. */
  readonly content: string;
}

const round = (value: number) => Math.round(value * 10) / 10;
const at = ([x, y]: Point) => `${round(x)} ${round(y)}`;
const rectangle = ({ x, y, width, height }: Rectangle, radius: number, attributes = "") =>
  `<rect x="${round(x)}" y="${round(y)}" width="${round(width)}" height="${round(height)}" rx="${radius}"${attributes}/>`;
const text = (x: number, y: number, content: string, attributes = "") =>
  `<text x="${round(x)}" y="${round(y)}"${attributes}>${escapeMarkup(content)}</text>`;

export function drawPicture(layout: Layout, notes: readonly string[]): Picture {
  const frames = layout.frames.map(
    (frame) =>
      `<g class="module">${rectangle(frame, 9, ` fill="${COLORS.grey}" fill-opacity=".06" stroke="${COLORS.grey}" stroke-opacity=".3"`)}` +
      `${text(frame.x + 11, frame.y + 17, shownName(frame.module), ` font-size="${TYPE.frame}" opacity=".68"`)}</g>`,
  );
  const footer = drawFooter(layout, notes);
  const content =
    `<g transform="translate(${MARGIN} ${MARGIN})" fill="currentColor" font-family="${MONO}">${frames.join("")}` +
    drawEdges(layout.edges) +
    `<g text-anchor="middle" font-size="${TYPE.detail}">${layout.boxes.map(drawBox).join("")}</g>` +
    `<g class="legend" font-family="${SANS}" font-size="11">${footer.content}</g></g>`;
  return {
    width: Math.ceil(Math.max(layout.width, footer.width) + 2 * MARGIN),
    height: Math.ceil(layout.height + footer.height + 2 * MARGIN),
    content,
  };
}

/** As three paths in all, since a notebook stores every byte. */
function drawEdges(edges: Layout["edges"]): string {
  const lines = (dashed: boolean) =>
    edges
      .filter(({ edge }) => !!edge.dashed === dashed)
      .map(({ curve }) => `M${at(curve[0]!)}C${curve.slice(1).map(at).join(" ")}`)
      .join("");
  const heads = edges.map(({ curve, tip }) => {
    const [x, y] = curve.at(-1)!;
    const [sideX, sideY] = [(y - tip[1]) * 0.4, (tip[0] - x) * 0.4];
    return `M${at(tip)} ${at([x + sideX, y + sideY])} ${at([x - sideX, y - sideY])}z`;
  });
  return (
    `<g class="edges" fill="none" stroke="${COLORS.grey}" stroke-width="1.15"><path d="${lines(false)}"/>` +
    `<path d="${lines(true)}" stroke-dasharray="3 3"/><path d="${heads.join("")}" fill="${COLORS.grey}" stroke="none"/></g>`
  );
}

function drawBox({ box, ...place }: Rectangle & { box: Box }): string {
  const look = LOOKS[box.kind];
  const mark = markOf(box);
  const middle = place.x + place.width / 2;
  const weight = box.kind === "step" || box.kind === "check" ? "" : ` font-weight="600"`;
  const classes = [box.kind, box.state].filter(Boolean).join(" ");
  const corner = place.x + place.width - (look.shape === "arrow" || look.shape === "hexagon" ? 11 : 2);
  return (
    `<g class="box ${classes}"${box.emphasis === "context" ? ` opacity=".62"` : ""}>` +
    `<title>${escapeMarkup(box.hover)}</title>` +
    drawShape(place, { ...look, color: colorOf(box) }, box.emphasis === "asked") +
    text(middle, place.y + 18.5, shownName(box.name), ` font-size="${TYPE.name}"${weight}`) +
    box.details
      .map((line, index) => text(middle, place.y + 33 + index * TYPE.line, line, ` opacity=".7"`))
      .join("") +
    (mark ? drawMark([corner, place.y + 1], mark) : "") +
    "</g>"
  );
}

function drawShape(place: Rectangle, { shape, color, outline }: Look, bold = false): string {
  const { x, y, width, height } = place;
  const paint =
    ` fill="${color}" fill-opacity="${bold ? 0.26 : 0.13}" stroke="${color}"` +
    (bold ? ` stroke-width="2"` : "") +
    (outline === "dashed" ? ` stroke-dasharray="4 2"` : "");
  const unfilled = ` fill="none" stroke="${color}"`;
  const [right, bottom, middle] = [x + width, y + height, y + height / 2];
  const cut = Math.min(9, height / 3);
  const radius = Math.min(6, Math.floor(height / 4));
  const polygon = (...points: number[]) =>
    `<path d="M${points.map(round).join(" ")}z" stroke-linejoin="round"${paint}/>`;
  switch (shape) {
    case "pill":
      return rectangle(place, height / 2, paint);
    case "tag":
      return polygon(x + cut, y, right, y, right, bottom, x, bottom, x, y + cut);
    case "arrow":
      return polygon(x, y, right - cut, y, right, middle, right - cut, bottom, x, bottom);
    case "hexagon":
      return polygon(
        x + cut,
        y,
        right - cut,
        y,
        right,
        middle,
        right - cut,
        bottom,
        x + cut,
        bottom,
        x,
        middle,
      );
    case "stack":
      return `${rectangle(place, radius, paint)}<path d="M${at([x + 4, y - 3])}H${round(right - 4)}"${unfilled}/>`;
    case "box": {
      const inner = { x: x + 2.5, y: y + 2.5, width: width - 5, height: height - 5 };
      return (
        rectangle(place, radius, paint) + (outline === "double" ? rectangle(inner, radius - 2, unfilled) : "")
      );
    }
  }
}

const MARKS: Record<MarkedState, string> = {
  fresh: "m-2.4 .2 1.7 1.7 3.1-3.6",
  stale: "m0-2.8v3l2 1.2",
  failed: "m-2-2 4 4m0-4-4 4",
  added: "m-2.8 0h5.6m-2.8-2.8v5.6",
  changed: "m-3 .6q1.5-3 3-.6t3-.6",
  removed: "m-2.8 0h5.6",
};

function drawMark(centre: Point, state: MarkedState): string {
  return (
    `<circle cx="${round(centre[0])}" cy="${round(centre[1])}" r="5.5" fill="${STATE_COLORS[state]}"/>` +
    `<path d="M${at(centre)}${MARKS[state]}" fill="none" stroke="#fff" stroke-width="1.3" stroke-linecap="round"/>`
  );
}

/** The legend names only what the drawing holds. The notes follow it. */
function drawFooter(layout: Layout, notes: readonly string[]): Picture {
  const boxes = layout.boxes.map(({ box }) => box);
  const kinds = (Object.keys(LOOKS) as BoxKind[]).filter((kind) => boxes.some((box) => box.kind === kind));
  const states = (Object.keys(MARKS) as MarkedState[]).filter((state) =>
    boxes.some((box) => box.state === state),
  );
  // A kind is shown in its own colour, unless no box has that.
  const lookOf = (kind: BoxKind): Look => {
    const colors = boxes.filter((box) => box.kind === kind).map(colorOf);
    return colors.includes(LOOKS[kind].color) ? LOOKS[kind] : { ...LOOKS[kind], color: colors[0]! };
  };
  const entries = [
    ...kinds.map((kind) => ({
      name: LOOKS[kind].legend,
      indent: 25,
      draw: (x: number, y: number) => drawShape({ x, y: y - 10, width: 20, height: 12 }, lookOf(kind)),
    })),
    ...states.map((state) => ({
      name: state,
      indent: 15,
      draw: (x: number, y: number) => drawMark([x + 5.5, y - 4], state),
    })),
  ];
  const lengthOf = (words: string) => widthOf(words) * 6.2;
  let [x, y, width, content] = [1, layout.height + LEGEND_LINE, 0, ""];
  for (const { name, indent, draw } of entries) {
    if (x + indent + lengthOf(name) > Math.max(layout.width, NARROWEST)) [x, y] = [1, y + LEGEND_LINE - 4];
    content += draw(x, y) + text(x + indent, y, name, ` opacity=".7"`);
    x += indent + lengthOf(name) + 12;
    width = Math.max(width, x);
  }
  for (const note of notes) {
    content += text(1, (y += LEGEND_LINE - 4), note, ` opacity=".7"`);
    width = Math.max(width, lengthOf(note));
  }
  return { content, width, height: y - layout.height };
}

/** A file, or an image in a page whose colours it cannot see, brings its own background. */
export function standaloneSvg({ width, height, content }: Picture): string {
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" color="#1f2328">` +
    `<rect width="100%" height="100%" rx="6" fill="#fff"/>${content}</svg>`
  );
}

/** Shrinks to fit the page while its text can be read, and past that scrolls. */
export function inlineSvg({ width, height, content }: Picture): string {
  const style = `display:block;height:auto;max-width:100%;min-width:${Math.round(width * 0.72)}px`;
  return `<svg width="${width}" viewBox="0 0 ${width} ${height}" role="img" aria-label="Dataflow graph" style="${style}">${content}</svg>`;
}
