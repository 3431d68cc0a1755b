// polars reads 007 as 7 without a word. Rather than read every number as text first, which doubles the time,
// this counts the fields of a file that begin like a code. If its text columns hold them all, no number was one.
import { closeSync, openSync, readSync } from "node:fs";
import type { Layout } from "./layout.js";

/** The start of a code, or of a padded field that may hide one. */
export const CODE_START = /^[0+ ][0-9 ]/;

const CHUNK_BYTES = 2 ** 18;
const tables = new Map<string, Uint8Array>();

export function countCodeStarts(path: string, { separator, quote, offset }: Layout): number {
  const table = tableFor(`\n${separator}${quote}`);
  const bytes = new Uint8Array(CHUNK_BYTES + 2);
  const pairs = new Uint16Array(bytes.buffer);
  const descriptor = openSync(path, "r");
  try {
    let count = 0;
    // The pair before each chunk is kept in front of it.
    bytes.fill(0x0a, 0, 2);
    for (let position = offset; ; position += CHUNK_BYTES) {
      const length = readSync(descriptor, bytes, 2, CHUNK_BYTES, position);
      bytes.fill(0, 2 + length);
      count += countIn(pairs, table);
      if (length < CHUNK_BYTES) return count;
      pairs[0] = pairs[CHUNK_BYTES / 2]!;
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Two bytes at a time, and without a branch. */
function countIn(pairs: Uint16Array, table: Uint8Array): number {
  let count = 0;
  let previous = table[pairs[0]!]!;
  for (let index = 1; index < pairs.length; index++) {
    const current = table[pairs[index]!]!;
    count += ((previous & (current >> 2)) + 1) >> 1;
    previous = current;
  }
  return count;
}

/**
 * A match is three bytes, so it lies across two pairs in one of two ways. For each pair, the two low bits say in
 * which way it can open a match, and the next two in which way it can close one.
 */
function tableFor(boundaries: string): Uint8Array {
  let table = tables.get(boundaries);
  if (table) return table;
  tables.set(boundaries, (table = new Uint8Array(2 ** 16)));
  const pair = new Uint8Array(2);
  const key = new Uint16Array(pair.buffer);
  const any = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const [boundary, first, second] = [Buffer.from(boundaries), Buffer.from("0+ "), Buffer.from("0123456789 ")];
  const ways = [
    [boundary, first],
    [any, boundary],
    [second, any],
    [first, second],
  ] as const;
  for (const [bit, [lefts, rights]] of ways.entries()) {
    for (pair[0] of lefts) for (pair[1] of rights) table[key[0]!]! |= 1 << bit;
  }
  return table;
}
