// Where the nodes and edges go. Graphviz is given numbers and sizes, and no user's text.
import { assetUrl } from "../federation/assets.js";

export type Point = readonly [x: number, y: number];

export interface Shape {
  readonly widths: readonly number[];
  readonly edges: readonly (readonly [from: number, to: number])[];
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly centres: readonly Point[];
  /** `points` are a start, and then three for each cubic curve. */
  readonly edges: readonly { from: number; to: number; points: readonly Point[] }[];
}

export const NODE_HEIGHT = 26;
const PER_INCH = 72;
/** With more edges, routing them and untangling them take too long. */
const MOST_ROUTED_EDGES = 400;

function toDot({ widths, edges }: Shape): string {
  const effort = edges.length > MOST_ROUTED_EDGES ? "splines=line nslimit=0.2 nslimit1=1 mclimit=0.05" : "";
  return [
    `digraph { nodesep=0.2 ranksep=0.4 ${effort}`,
    `node [shape=box fixedsize=true label="" height=${NODE_HEIGHT / PER_INCH}] edge [arrowsize=0.6]`,
    ...widths.map((width, index) => `${index} [width=${(width / PER_INCH).toFixed(3)}]`),
    ...edges.map(([from, to]) => `${from} -> ${to}`),
    "}",
  ].join("\n");
}

/** Reads Graphviz's `plain` format, which is in inches from the bottom. */
function fromPlain(plain: string): Layout {
  const rows = plain.split("\n").map((line) => line.split(" "));
  const numbersOf = (kind: string) =>
    rows.filter((row) => row[0] === kind).map((row) => row.slice(1).map(Number));
  const [, width = 0, height = 0] = numbersOf("graph")[0] ?? [];
  const pointAt = (row: number[], at: number): Point => [
    row[at]! * PER_INCH,
    (height - row[at + 1]!) * PER_INCH,
  ];
  const centres: Point[] = [];
  for (const row of numbersOf("node")) centres[row[0]!] = pointAt(row, 1);
  const edges = numbersOf("edge").map((row) => ({
    from: row[0]!,
    to: row[1]!,
    points: Array.from({ length: row[2]! }, (_, index) => pointAt(row, 3 + 2 * index)),
  }));
  return { width: width * PER_INCH, height: height * PER_INCH, centres, edges };
}

export class LayoutWorker {
  #worker: Worker | undefined;
  #abandon: (() => void) | undefined;
  /** The panel goes back and forth between the whole graph and parts of it. */
  #large: { dot: string; layout: Layout } | undefined;

  /** Gives nothing if another shape is asked for before this one is done. */
  layOut(shape: Shape): Promise<Layout | undefined> {
    this.#abandon?.();
    const dot = toDot(shape);
    if (dot === this.#large?.dot) return Promise.resolve(this.#large.layout);
    const worker = (this.#worker ??= new Worker(assetUrl("layout-worker.js")));
    return new Promise((resolve, reject) => {
      this.#abandon = () => {
        worker.terminate();
        this.#worker = this.#abandon = undefined;
        resolve(undefined);
      };
      const fail = (message: string) => {
        reject(new Error(message));
        this.#abandon?.();
      };
      worker.onerror = () => fail("Graphviz could not be loaded.");
      worker.onmessage = ({ data }: MessageEvent<{ plain: string } | { error: string }>) => {
        if ("error" in data) return fail(data.error);
        this.#abandon = undefined;
        const layout = fromPlain(data.plain);
        if (shape.edges.length > MOST_ROUTED_EDGES) this.#large = { dot, layout };
        resolve(layout);
      };
      worker.postMessage(dot);
    });
  }
}
