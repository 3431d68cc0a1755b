import { extname } from "node:path";
import { CellflowError } from "../../base/errors.js";
import type { Graph } from "../../graph/graph.js";
import { DISPLAY, type Displayable, type MimeBundle } from "../bundle.js";
import { noteBundle, svgImage } from "../report.js";
import { outputHtml } from "../theme.js";
import { collapse } from "./collapse.js";
import { toDot, toMermaid, toText } from "./formats.js";
import { layOut } from "./layout.js";
import { buildScene, type Scene, type SceneOptions } from "./scene.js";
import { drawPicture, inlineSvg, type Picture, standaloneSvg } from "./svg.js";

export interface GraphOptions extends SceneOptions {
  /** `true` folds steps into their nodes, and `false` draws every node. By default large drawings collapse. */
  readonly collapse?: boolean;
}

const FORMATS = new Map<string, "svg" | "dot" | "mermaid">([
  [".svg", "svg"],
  [".dot", "dot"],
  [".gv", "dot"],
  [".mmd", "mermaid"],
  [".mermaid", "mermaid"],
]);

// Inline SVG follows the page's theme and has hover text, but a sanitizer strips it, along with style sheets.
// So the page holds a plain image too, and a style sheet that swaps the two.
const SWAP = `<style>.cellflow-graph>div{display:block!important;overflow:auto}.cellflow-graph>img{display:none!important}</style>`;

/** A drawn graph. In a notebook it shows itself. */
export class Drawing implements Displayable {
  readonly #scene: Scene;
  readonly #picture: Picture;

  constructor(scene: Scene, picture: Picture) {
    this.#scene = scene;
    this.#picture = picture;
  }

  get svg(): string {
    return standaloneSvg(this.#picture);
  }

  get dot(): string {
    return toDot(this.#scene);
  }

  get mermaid(): string {
    return toMermaid(this.#scene);
  }

  /** What was collapsed, in sentences. */
  get notes(): readonly string[] {
    return this.#scene.notes;
  }

  get bundle(): MimeBundle {
    if (this.#scene.boxes.length === 0) return noteBundle("There are no nodes to draw.");
    const { svg } = this;
    const image = svgImage(svg.replace(/<title>[^<]*<\/title>/g, ""), "Dataflow graph");
    const inline = `<div hidden style="display:none">${inlineSvg(this.#picture)}</div>`;
    return {
      "text/plain": toText(this.#scene),
      "text/html": outputHtml("graph", SWAP + image + inline),
      "image/svg+xml": svg,
    };
  }

  /** The contents for a file, in the format that its name ends in. */
  contentsFor(path: string): string {
    const format = FORMATS.get(extname(path).toLowerCase());
    if (format) return this[format];
    throw new CellflowError(
      `Cannot tell how to write a graph to "${path}". End its name in .svg, .dot or .mmd.`,
    );
  }

  [DISPLAY](): MimeBundle {
    return this.bundle;
  }
}

export async function renderGraph(graph: Graph, options: GraphOptions = {}): Promise<Drawing> {
  const whole = buildScene(graph, options);
  const scene = options.collapse === false ? whole : collapse(whole, options.collapse === true);
  return new Drawing(scene, drawPicture(await layOut(scene), scene.notes));
}
