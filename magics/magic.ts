import type { CellResult } from "./host.js";
import type { Session } from "./session.js";
import type { Arguments } from "./syntax/arguments.js";

export interface Flag {
  readonly short?: string;
  /** What it takes, as help shows it: `FILE`, `A B`, `NODE...`, or in brackets if it may be left out. */
  readonly value?: string;
  readonly help: string;
}

export interface Call extends Arguments {
  /** A cell magic's cell, with the magic's own line left blank. */
  readonly body: string;
  /** The magic's line in its cell, from 1. */
  readonly line: number;
}

/** Help, completion and the reference page all come from these. */
export interface Magic {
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
  readonly example: string;
  run(call: Call, session: Session): Promise<CellResult | void> | void;
}

export const spelled = ({ kind, name }: Pick<Magic, "kind" | "name">): string =>
  `${kind === "cell" ? "%%" : "%"}${name}`;

export function helpFor(magic: Magic): string {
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
