// Pins on disk. docs/experiments.md describes the format.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CellflowError, didYouMean, messageOf } from "../../src/base/errors.js";
import { sha256 } from "../../src/base/hash.js";
import { writeAtomically } from "../../src/io/atomic.js";
import { fileStamp, type FileReads } from "../../src/tracking/file-reads.js";
import { decodeValue, encodeValue } from "../../src/values/codec.js";

const FORMAT = 1;
const ENDING = ".pin";

export interface Pin {
  readonly name: string;
  readonly pinnedAt: string;
  /** The enabled modules, in order, each as its cells were written. */
  readonly modules: readonly { readonly name: string; readonly code: string }[];
  /** `hash` is of the value, and `text` shows it. */
  readonly settings: readonly {
    readonly kind: string;
    readonly key: string;
    readonly text: string;
    readonly hash: string;
  }[];
  /** Where each value lies after the header. */
  readonly values: readonly { readonly node: string; readonly length: number; readonly checksum: string }[];
}

export interface OpenPin extends Pin {
  /** Throws if the node is not pinned. */
  valueOf(node: string): unknown;
}

export class PinStore {
  readonly #folder: string;

  constructor(directory: string) {
    this.#folder = join(directory, ".cellflow", "pins");
  }

  get names(): string[] {
    const files = existsSync(this.#folder) ? readdirSync(this.#folder) : [];
    return files.flatMap((file) => (file.endsWith(ENDING) ? file.slice(0, -ENDING.length) : []));
  }

  /** These change with any pin. */
  get stamps(): FileReads {
    return new Map([[this.#folder, fileStamp(this.#folder)]]);
  }

  pathOf(name: string): string {
    if (/^[\p{L}\d_][\p{L}\d_.-]{0,99}$/u.test(name)) return join(this.#folder, name + ENDING);
    throw new CellflowError(`"${name}" cannot be a pin's name. Use letters, digits, _, - and dots.`);
  }

  /** Gives the nodes that it kept. With `onLeftOut`, a value that is no data is an error only if all are. */
  async write(
    pin: Omit<Pin, "values">,
    values: Readonly<Record<string, unknown>>,
    onLeftOut?: (problem: string) => void,
  ): Promise<string[]> {
    const problems: string[] = [];
    const encoded = Object.entries(values).flatMap(([node, value]) => {
      try {
        return { node, bytes: encodeValue(value) };
      } catch (error) {
        problems.push(`${node} cannot be pinned: ${messageOf(error)}.`);
        return [];
      }
    });
    if (problems.length > 0 && (!onLeftOut || encoded.length === 0))
      throw new CellflowError(`${problems[0]} Pin nodes that hold data.`);
    for (const problem of problems) onLeftOut?.(problem);
    const header = {
      format: FORMAT,
      ...pin,
      values: encoded.map(({ node, bytes }) => ({ node, length: bytes.length, checksum: sha256(bytes) })),
    };
    const contents = Buffer.concat([
      Buffer.from(`${JSON.stringify(header)}\n`),
      ...encoded.map(({ bytes }) => bytes),
    ]);
    await writeAtomically(this.pathOf(pin.name), (draft) => writeFileSync(draft, contents));
    return encoded.map(({ node }) => node);
  }

  /** Throws if there is no such pin, or it cannot be read. */
  open(name: string): OpenPin {
    const path = this.pathOf(name);
    if (!existsSync(path))
      throw new CellflowError(
        `There is no pin "${name}".${didYouMean(name, this.names) || " %pins lists them."}`,
      );
    const damaged = () =>
      new CellflowError(`The pin "${name}" is damaged. Replace it with %pin ${name} --force.`);
    const contents = readFileSync(path);
    const headerEnd = contents.indexOf("\n");
    const pin = parseHeader(contents.toString("utf8", 0, headerEnd));
    if (pin && pin.format > FORMAT)
      throw new CellflowError(`The pin "${name}" is from a later release of cellflow.`);
    if (!pin || ![pin.modules, pin.settings, pin.values].every(Array.isArray)) throw damaged();
    const valueOf = (wanted: string) => {
      let start = headerEnd + 1;
      for (const { node, length, checksum } of pin.values) {
        const bytes = contents.subarray(start, (start += length));
        if (node !== wanted) continue;
        if (sha256(bytes) !== checksum) throw damaged();
        return decodeValue(bytes);
      }
      throw new CellflowError(
        `The pin "${name}" does not hold ${wanted}. It holds ${pin.values.map(({ node }) => node).join(", ")}.`,
      );
    };
    return { ...pin, name, valueOf };
  }
}

function parseHeader(text: string): (Pin & { format: number }) | undefined {
  try {
    return (JSON.parse(text) as (Pin & { format: number }) | null) ?? undefined;
  } catch {
    return undefined;
  }
}
