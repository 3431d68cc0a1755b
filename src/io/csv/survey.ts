// One pass over a file's bytes, made while polars reads it, which spares slower passes over its columns.
// In CPU time it adds 0.07× to the read. Regular expressions add 0.5×, and reading every field as text 1×.
import { isAscii } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import type { Doubt } from "./doubts.js";
import type { Layout } from "./layout.js";
import { allOf, anyOf, counterOf, isOneOf, not, PAGE_BYTES } from "./simd.js";

export interface Survey {
  /** The number of places that show one of the doubts. */
  doubtful: number;
  /** If not, no text is padded or empty. */
  mayBeUntidy: boolean;
  /** A lone \r, a \v or a \f, which polars and the careful parser treat differently. */
  hasStrayControls: boolean;
}

const CHUNK_BYTES = 2 ** 18;
/**
 * A test looks ahead, so the end of each chunk is kept in front of the next. It is a whole cache line, and reads
 * start at whole chunks, since a copy that is not aligned can take five times as long.
 */
const CARRIED_BYTES = 64;
const LINE_END = 0x0a;

type Surveyor = ReturnType<typeof surveyorFor>;
let latest: { key: string; surveyor: Surveyor } | undefined;

function surveyorFor(separator: string, quote: string, doubts: readonly Doubt[]) {
  const memory = new WebAssembly.Memory({ initial: CHUNK_BYTES / PAGE_BYTES + 1 });
  const tests = (opensField: boolean) =>
    doubts.filter((doubt) => doubt.opensField === opensField).map(({ test }) => test);
  const doubtful = anyOf(allOf(isOneOf(0, `\n${separator}${quote}`), anyOf(...tests(true))), ...tests(false));
  const opensField = isOneOf(0, `\n${separator}`);
  // The first two bytes of each wider space are among these. So are those of a few signs, which only costs time.
  const wideSpaces = "\u00a0\u1680\u2000\u205f\u3000\ufeff";
  const isWideSpace = allOf(isOneOf(1, wideSpaces), isOneOf(2, wideSpaces));
  const paddedStart = allOf(opensField, isOneOf(1, separator === "\t" ? " " : " \t"));
  const strayControl = anyOf(isOneOf(0, "\v\f"), allOf(isOneOf(0, "\r"), not(isOneOf(1, "\n"))));
  const paddedEnd = (ends: string) => allOf(isOneOf(0, " "), isOneOf(1, `\r\n${separator}${ends}`));
  const countAmongQuotes = () => {
    const paddedOrEmpty = anyOf(
      paddedEnd(quote),
      allOf(isOneOf(0, quote), isOneOf(1, " ")),
      allOf(opensField, isOneOf(1, quote), isOneOf(2, quote)),
    );
    // After a quote in the middle of a field, as in 5" pipe, counting no longer tells what lies inside quotes.
    const strayQuote = allOf(not(anyOf(opensField, isOneOf(0, quote))), isOneOf(1, quote));
    return counterOf(paddedOrEmpty, memory, { quote, test: anyOf(paddedStart, strayQuote) });
  };
  return {
    bytes: Buffer.from(memory.buffer),
    countDoubtful: counterOf(doubtful, memory),
    countStray: counterOf(strayControl, memory),
    countWideSpaces: counterOf(allOf(opensField, isWideSpace), memory),
    countUntidy: counterOf(anyOf(paddedStart, paddedEnd("")), memory),
    countUntidyAmongQuotes: quote ? countAmongQuotes() : undefined,
  };
}

export function surveyFile(
  path: string,
  { separator, quote, offset }: Layout,
  doubts: readonly Doubt[],
): Survey {
  const key = JSON.stringify([separator, quote, doubts.map(({ pattern }) => pattern.source)]);
  if (latest?.key !== key) latest = { key, surveyor: surveyorFor(separator, quote, doubts) };
  const { bytes, countDoubtful, countStray, countWideSpaces, countUntidy, countUntidyAmongQuotes } =
    latest.surveyor;
  const descriptor = openSync(path, "r");
  try {
    const survey = { doubtful: 0, mayBeUntidy: false, hasStrayControls: false };
    let quoted = 0;
    bytes.fill(LINE_END, 0, CARRIED_BYTES);
    for (let position = offset - (offset % CHUNK_BYTES); ; position += CHUNK_BYTES) {
      const length = readSync(descriptor, bytes, CARRIED_BYTES, CHUNK_BYTES, position);
      if (position < offset) bytes.fill(LINE_END, 0, CARRIED_BYTES + offset - position);
      const isLast = length < CHUNK_BYTES;
      if (isLast) bytes.fill(LINE_END, CARRIED_BYTES + length);
      const places = isLast ? CHUNK_BYTES + CARRIED_BYTES : CHUNK_BYTES;
      survey.doubtful += countDoubtful(places)[0];
      survey.hasStrayControls ||= countStray(places)[0] > 0;
      survey.mayBeUntidy ||= !isAscii(bytes) && countWideSpaces(places)[0] > 0;
      if (!survey.mayBeUntidy) {
        const count =
          countUntidyAmongQuotes && (quoted || bytes.includes(quote)) ? countUntidyAmongQuotes : countUntidy;
        const [untidy, quotedAfter] = count(places, quoted);
        [survey.mayBeUntidy, quoted] = [untidy > 0, quotedAfter];
      }
      if (isLast) return survey;
      bytes.copyWithin(0, CHUNK_BYTES, CHUNK_BYTES + CARRIED_BYTES);
    }
  } finally {
    closeSync(descriptor);
  }
}
