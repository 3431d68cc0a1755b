// polars fills a row that has too few fields without a word.
import { closeSync, openSync, readSync } from "node:fs";
import { counted, type InputFile } from "../file.js";
import type { Layout } from "./layout.js";
import { allOf, counterOf, isOneOf, not, PAGE_BYTES } from "./simd.js";

const CHUNK_BYTES = 2 ** 18;
const [LINE_END, SPACE] = [0x0a, 0x20];

/** The table's rows: a path, or the decoded text. */
type Source = string | Buffer;

export function noteShortRows(file: InputFile, lines: readonly number[]): void {
  if (lines.length > 0)
    file.note(
      `Filled ${counted(lines.length, "row")} with null for lack of fields, from line ${lines[0]} on.`,
    );
}

/** The lines at which short rows begin. Of the `height` rows that polars found, `kept` are neither blank nor footer. */
export function findShortRows(source: Source, layout: Layout, height: number, kept = height): number[] {
  const { header, separator, quote } = layout;
  if (countSeparators(source, layout) === height * (header.length - 1)) return [];
  const needed = header.findLastIndex(Boolean);
  const [separatorByte, quoteByte] = [separator.charCodeAt(0), quote ? quote.charCodeAt(0) : -1];
  const short: number[] = [];
  let [line, start, separators, isQuoted, isBlank] = [layout.line, layout.line, 0, false, true];
  let rows = 0;
  const endRow = () => {
    if (!isBlank && ++rows <= kept && separators < needed) short.push(start);
    [start, separators, isBlank] = [line, 0, true];
  };
  for (const chunk of chunksOf(source, layout.offset)) {
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index]!;
      if (byte === LINE_END) {
        line++;
        if (!isQuoted) endRow();
      } else if (byte === quoteByte) isQuoted = !isQuoted;
      else if (byte === separatorByte && !isQuoted) separators++;
      else if (byte > SPACE) isBlank = false;
    }
  }
  endRow();
  return short;
}

function countSeparators(source: Source, { separator, quote, offset }: Layout): number {
  const memory = new WebAssembly.Memory({ initial: CHUNK_BYTES / PAGE_BYTES + 1 });
  const bytes = Buffer.from(memory.buffer);
  const test = isOneOf(0, separator);
  const count = quote ? counterOf(allOf(test, not(test)), memory, { quote, test }) : counterOf(test, memory);
  let [total, quoted] = [0, 0];
  for (const chunk of chunksOf(source, offset)) {
    bytes.fill(0, chunk.copy(bytes));
    const [found, quotedAfter] = count(CHUNK_BYTES, quoted);
    [total, quoted] = [total + found, quotedAfter];
  }
  return total;
}

function* chunksOf(source: Source, offset: number): Generator<Buffer> {
  if (typeof source !== "string") {
    for (let start = offset; start < source.length; start += CHUNK_BYTES)
      yield source.subarray(start, start + CHUNK_BYTES);
    return;
  }
  const descriptor = openSync(source, "r");
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  try {
    for (
      let at = offset, length;
      (length = readSync(descriptor, chunk, 0, CHUNK_BYTES, at)) > 0;
      at += length
    )
      yield chunk.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}
