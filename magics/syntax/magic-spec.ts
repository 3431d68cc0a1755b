export interface Arguments {
  /** What is not a flag or a flag's value, as written. */
  readonly words: readonly string[];
  /** The flags that were given, by their long names, each with its values as written. */
  readonly flags: ReadonlyMap<string, readonly string[]>;
}

export interface Flag {
  readonly short?: string;
  /** What it takes, as help shows it: `FILE`, `A B`, `NODE...`, or in brackets if it may be left out. */
  readonly value?: string;
  readonly help: string;
  /** It leaves the flow as it is. */
  readonly isReadOnly?: boolean;
}

/** What a magic may change, told from its words alone. */
export interface Footprint {
  readonly nodes?: readonly string[];
  readonly settings?: readonly string[];
  readonly modules?: readonly string[];
  readonly variables?: readonly string[];
  /** Its body is a module's source, or a cell. */
  readonly body?: "module" | "cell";
  /** It may change any module or setting. */
  readonly isUnknown?: boolean;
}

/** Help, completion and the reference page all come from these. */
export interface MagicSpec {
  readonly kind: "line" | "cell";
  readonly name: string;
  readonly aliases?: readonly string[];
  /** What follows the name, flags aside. `NODE` and `MODULE` in it, and in a flag's value, are completed. */
  readonly usage: string;
  /** The least and the most words that are not flags. */
  readonly wordCount?: readonly [least: number, most: number];
  /** One sentence. */
  readonly summary: string;
  readonly details?: string;
  /** By long name, with `_` between words. */
  readonly flags?: Readonly<Record<string, Flag>>;
  /** Its flags are another program's. */
  readonly passesFlagsOn?: boolean;
  /** Its line is one word, as it was typed. */
  readonly takesRawLine?: boolean;
  readonly example: string;
  /** It changes no module, setting or variable, so what loads a flow skips it. */
  readonly isReadOnly?: boolean | ((call: Arguments) => boolean);
}

export const spelled = ({ kind, name }: Pick<MagicSpec, "kind" | "name">): string =>
  `${kind === "cell" ? "%%" : "%"}${name}`;

export function helpFor(magic: MagicSpec): string {
  const flags = Object.entries(magic.flags ?? {}).map(([name, { short, value, help }]) => ({
    written: `${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`,
    help,
  }));
  const width = Math.max(...flags.map(({ written }) => written.length));
  return [
    `${spelled(magic)} ${magic.usage}`.trim(),
    [magic.summary, magic.details].filter(Boolean).join("\n"),
    flags.map(({ written, help }) => `  ${written.padEnd(width)}  ${help}`).join("\n"),
    magic.aliases && `Also written ${magic.aliases.map((name) => spelled({ ...magic, name })).join(", ")}.`,
    `Example:\n${magic.example.replace(/^/gm, "  ")}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}

export const isReadOnly = (magic: MagicSpec, call: Arguments): boolean =>
  typeof magic.isReadOnly === "function" ? magic.isReadOnly(call) : magic.isReadOnly === true;
