// One pass over a file's bytes, made while polars reads it, which spares slower passes over its columns.
// polars reads 007 as 7 without a word. Rather than read every number as text first, which doubles the time,
// this counts the fields that begin like a code. If the text columns hold them all, no number was one.
import { closeSync, openSync, readSync } from "node:fs";
import type { Layout } from "./layout.js";

/** The start of a code, or of a padded field that may hide one. */
export const CODE_START = /^[0+ ][0-9 ]/;

export interface Survey {
  codeStarts: number;
  /** Whether a field begins or ends with a space or a quote. If none does, no text is padded or empty. */
  mayBeUntidy: boolean;
}

/**
 * What a pair of bytes can be part of. A match lies across two pairs if the first opens it and the second closes it.
 * A code's start is three bytes, so it does that in one of two ways.
 */
const Bit = {
  opensCode: 0,
  endsField: 1,
  endsInPadding: 2,
  closesCode: 3,
  isCodeStart: 4,
  startsWithBoundary: 5,
  startsWithPadding: 6,
  isPaddedEdge: 7,
} as const;

const CHUNK_BYTES = 2 ** 18;
/** The end of each chunk is kept in front of the next. */
const CARRIED_BYTES = 4;

const bytes = new Uint8Array(CARRIED_BYTES + CHUNK_BYTES);
const table = new Uint8Array(2 ** 16);
const surveyChunk = surveyorOver(bytes, table);

export function surveyFile(path: string, { separator, quote, offset }: Layout): Survey {
  fillTable(separator, quote);
  const descriptor = openSync(path, "r");
  try {
    const survey = { codeStarts: 0, mayBeUntidy: false };
    bytes.fill(0x0a, 0, CARRIED_BYTES);
    for (let position = offset; ; position += CHUNK_BYTES) {
      const length = readSync(descriptor, bytes, CARRIED_BYTES, CHUNK_BYTES, position);
      bytes.fill(0x0a, CARRIED_BYTES + length);
      surveyChunk(survey);
      if (length < CHUNK_BYTES) return survey;
      bytes.copyWithin(0, CHUNK_BYTES);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Looks up four pairs of bytes at a time, and tests each against the one before it in a single step. */
function surveyorOver(chunk: Uint8Array, pairTable: Uint8Array): (survey: Survey) => void {
  // Held by one closure, the arrays are constants to V8, which makes the loop much faster.
  const words = new Int32Array(chunk.buffer);
  const table = pairTable;
  const length = words.length;
  return (survey) => {
    let count = 0;
    let untidy = 0;
    let previous = table[words[0]! >>> 16]!;
    for (let index = 1; index < length; index += 2) {
      const one = words[index]!;
      const two = words[index + 1]!;
      const last = table[two >>> 16]!;
      const pairs =
        table[one & 0xffff]! | (table[one >>> 16]! << 8) | (table[two & 0xffff]! << 16) | (last << 24);
      const before = (pairs << 8) | previous;
      // Bits 0, 1 and 2 of a pair meet bits 3, 4 and 5 of the next, and bit 1 also meets bit 6.
      const across = before & (pairs >>> 3);
      untidy |= (across & 0x04040404) | (before & (pairs >>> 5) & 0x02020202) | (pairs & 0x80808080);
      for (let matches = across & 0x03030303; matches; matches &= matches - 1) count++;
      previous = last;
    }
    survey.codeStarts += count;
    survey.mayBeUntidy ||= untidy !== 0;
  };
}

function fillTable(separator: string, quote: string): void {
  const any = Array.from({ length: 256 }, (_, byte) => byte);
  const opener = Buffer.from(`\n${separator}${quote}`);
  const closer = Buffer.from(`\r\n${separator}`);
  const padding = Buffer.from(` ${quote}`);
  const [first, second] = [Buffer.from("0+ "), Buffer.from("0123456789 ")];
  const mark = (bit: number, lefts: Iterable<number>, rights: Iterable<number>) => {
    for (const left of lefts) for (const right of rights) table[left | (right << 8)]! |= 1 << bit;
  };
  table.fill(0);
  mark(Bit.opensCode, opener, first);
  mark(Bit.closesCode, second, any);
  mark(Bit.endsField, any, opener);
  mark(Bit.isCodeStart, first, second);
  mark(Bit.startsWithPadding, padding, any);
  mark(Bit.endsInPadding, any, padding);
  mark(Bit.startsWithBoundary, closer, any);
  mark(Bit.isPaddedEdge, opener, padding);
  mark(Bit.isPaddedEdge, padding, closer);
}
