// polars reads 007 as 7 without a word. Rather than read every number as text first, which doubles the time,
// this counts the fields of a file that begin like a code. If its text columns hold them all, no number was one.
import { closeSync, openSync, readSync } from "node:fs";
import type { Layout } from "./layout.js";

/** The start of a code, or of a padded field that may hide one. */
export const CODE_START = /^[0+ ][0-9 ]/;

const CHUNK_BYTES = 2 ** 18;
/** The end of each chunk is kept in front of the next. */
const CARRIED_BYTES = 4;

const bytes = new Uint8Array(CARRIED_BYTES + CHUNK_BYTES);
const table = new Uint8Array(2 ** 16);
const countInChunk = counterOver(bytes, table);

export function countCodeStarts(path: string, { separator, quote, offset }: Layout): number {
  fillTable(`\n${separator}${quote}`);
  const descriptor = openSync(path, "r");
  try {
    let count = 0;
    bytes.fill(0x0a, 0, CARRIED_BYTES);
    for (let position = offset; ; position += CHUNK_BYTES) {
      const length = readSync(descriptor, bytes, CARRIED_BYTES, CHUNK_BYTES, position);
      bytes.fill(0, CARRIED_BYTES + length);
      count += countInChunk();
      if (length < CHUNK_BYTES) return count;
      bytes.copyWithin(0, CHUNK_BYTES);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Looks up four pairs of bytes at a time, and tests each against the one before it in a single step. */
function counterOver(chunk: Uint8Array, pairTable: Uint8Array): () => number {
  // Held by one closure, the arrays are constants to V8, which makes the loop much faster.
  const words = new Int32Array(chunk.buffer);
  const table = pairTable;
  const length = words.length;
  return () => {
    let count = 0;
    let previous = table[words[0]! >>> 16]!;
    for (let index = 1; index < length; index += 2) {
      const one = words[index]!;
      const two = words[index + 1]!;
      const last = table[two >>> 16]!;
      const pairs =
        table[one & 0xffff]! | (table[one >>> 16]! << 8) | (table[two & 0xffff]! << 16) | (last << 24);
      for (
        let matches = ((pairs << 8) | previous) & (pairs >>> 2) & 0x03030303;
        matches;
        matches &= matches - 1
      )
        count++;
      previous = last;
    }
    return count;
  };
}

/**
 * A match is three bytes, so it lies across two pairs in one of two ways. For each pair, the two low bits say in
 * which way it can open a match, and the next two in which way it can close one.
 */
function fillTable(boundaries: string): void {
  table.fill(0);
  const any = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const [boundary, first, second] = [Buffer.from(boundaries), Buffer.from("0+ "), Buffer.from("0123456789 ")];
  const ways = [
    [boundary, first],
    [any, boundary],
    [second, any],
    [first, second],
  ] as const;
  for (const [bit, [lefts, rights]] of ways.entries()) {
    for (const left of lefts) for (const right of rights) table[left | (right << 8)]! |= 1 << bit;
  }
}
