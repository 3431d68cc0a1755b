// The debug protocol knows a cell by a path that is made from its code, and V8 by the label that it ran under.

/** A front end computes the same paths from these. No file is written. */
export const NAMING = {
  hashMethod: "Murmur2",
  hashSeed: 0x63666c77,
  tmpFilePrefix: "/cellflow/cell-",
  tmpFileSuffix: ".ts",
} as const;

/** MurmurHash2, which Jupyter's protocol prescribes. */
export function murmur2(text: string, seed: number): number {
  const M = 0x5bd1e995;
  const bytes = Buffer.from(text);
  const tail = bytes.length % 4;
  let hash = seed ^ bytes.length;
  for (let at = 0; at < bytes.length - tail; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), M);
    hash = Math.imul(hash, M) ^ Math.imul(word ^ (word >>> 24), M);
  }
  if (tail > 0) hash = Math.imul(hash ^ bytes.readUIntLE(bytes.length - tail, tail), M);
  hash = Math.imul(hash ^ (hash >>> 13), M);
  return (hash ^ (hash >>> 15)) >>> 0;
}

const pathOf = (code: string) =>
  `${NAMING.tmpFilePrefix}${murmur2(code, NAMING.hashSeed)}${NAMING.tmpFileSuffix}`;

export class CellSources {
  readonly #codeByPath = new Map<string, string>();
  readonly #pathByLabel = new Map<string, string>();

  /** Gives the cell's path. */
  add(code: string, label?: string): string {
    const path = pathOf(code);
    this.#codeByPath.set(path, code);
    if (label !== undefined) this.#pathByLabel.set(label, path);
    return path;
  }

  codeAt(path: string): string | undefined {
    return this.#codeByPath.get(path);
  }

  /** A script that is no cell is a file, and has its path as its label. */
  pathOf(label: string): string {
    return this.#pathByLabel.get(label) ?? label;
  }

  labelsOf(path: string): string[] {
    if (!path.startsWith(NAMING.tmpFilePrefix)) return [path];
    return [...this.#pathByLabel].flatMap(([label, own]) => (own === path ? label : []));
  }
}
