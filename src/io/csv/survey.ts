// One pass over a file's bytes, made while polars reads it, which spares slower passes over its columns.
// polars reads 007 as 7 without a word. Rather than read every number as text first, which doubles the time,
// this counts the fields that begin like a code. If the text columns hold them all, no number was one.
import { closeSync, openSync, readSync } from "node:fs";
import type { Layout } from "./layout.js";
import { allOf, anyOf, counterOf, isDigit, isOneOf, LANES, PAGE_BYTES } from "./simd.js";

/** The start of a code, or of a padded field that may hide one. */
export const CODE_START = /^[0+ ][0-9 ]/;

export interface Survey {
  codeStarts: number;
  /** Whether a field has a quote, or begins or ends with a space. If none does, no text is padded or empty. */
  mayBeUntidy: boolean;
}

const CHUNK_BYTES = 2 ** 18;
/** A test looks this far ahead, so the end of each chunk is kept in front of the next. */
const CARRIED_BYTES = 2;
const LINE_END = 0x0a;

type Surveyor = ReturnType<typeof surveyorFor>;
let latest: { dialect: string; surveyor: Surveyor } | undefined;

function surveyorFor(separator: string, quote: string) {
  const memory = new WebAssembly.Memory({ initial: CHUNK_BYTES / PAGE_BYTES + 1 });
  const codeStart = allOf(
    isOneOf(0, `\n${separator}${quote}`),
    isOneOf(1, "0+ "),
    anyOf(isDigit(2), isOneOf(2, " ")),
  );
  const paddedEdge = anyOf(
    allOf(isOneOf(0, `\n${separator}`), isOneOf(1, " ")),
    allOf(isOneOf(0, " "), isOneOf(1, `\r\n${separator}`)),
  );
  return {
    bytes: Buffer.from(memory.buffer),
    countCodeStarts: counterOf(codeStart, memory),
    countPaddedEdges: counterOf(paddedEdge, memory),
  };
}

export function surveyFile(path: string, { separator, quote, offset }: Layout): Survey {
  const dialect = JSON.stringify([separator, quote]);
  if (latest?.dialect !== dialect) latest = { dialect, surveyor: surveyorFor(separator, quote) };
  const { bytes, countCodeStarts, countPaddedEdges } = latest.surveyor;
  const descriptor = openSync(path, "r");
  try {
    const survey = { codeStarts: 0, mayBeUntidy: false };
    bytes.fill(LINE_END, 0, CARRIED_BYTES);
    for (let position = offset; ; position += CHUNK_BYTES) {
      const length = readSync(descriptor, bytes, CARRIED_BYTES, CHUNK_BYTES, position);
      const isLast = length < CHUNK_BYTES;
      if (isLast) bytes.fill(LINE_END, CARRIED_BYTES + length);
      const places = isLast ? CHUNK_BYTES + LANES : CHUNK_BYTES;
      survey.codeStarts += countCodeStarts(places);
      survey.mayBeUntidy ||= (quote !== "" && bytes.includes(quote)) || countPaddedEdges(places) > 0;
      if (isLast) return survey;
      bytes.copyWithin(0, CHUNK_BYTES, CHUNK_BYTES + CARRIED_BYTES);
    }
  } finally {
    closeSync(descriptor);
  }
}
