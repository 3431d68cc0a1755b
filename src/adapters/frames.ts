// Messages on a pipe: a JSON header and any number of blobs. Each is a count and lengths, 8 bytes each, then the parts.

const WORD = 8;
/** A message up to this size is one write: to copy it costs less than to wake the reader twice. */
const SMALL_BYTES = 65_536;
/** The most bytes of a word that Buffer reads and writes as a number. */
const USED = 6;

export function encodeMessage(header: object, blobs: readonly Uint8Array[] = []): Uint8Array[] {
  const text = JSON.stringify(header);
  const textLength = Buffer.byteLength(text);
  const start = (blobs.length + 2) * WORD;
  let size = start + textLength;
  for (const blob of blobs) size += blob.length;
  const isSmall = size <= SMALL_BYTES;
  const first = Buffer.allocUnsafe(isSmall ? size : start + textLength).fill(0, 0, start);
  first.writeUIntLE(blobs.length + 1, 0, USED);
  first.writeUIntLE(textLength, WORD, USED);
  let end = start + first.write(text, start);
  blobs.forEach((blob, index) => {
    first.writeUIntLE(blob.length, (index + 2) * WORD, USED);
    if (isSmall) first.set(blob, end);
    end += blob.length;
  });
  return isSmall ? [first] : [first, ...blobs.filter(({ length }) => length > 0)];
}

/** Yields the number of bytes that it needs next. */
function* parse(receive: (parts: Buffer[]) => void): Generator<number, never, Buffer> {
  for (;;) {
    const count = (yield WORD).readUIntLE(0, USED);
    const lengths = yield count * WORD;
    const parts: Buffer[] = [];
    for (let index = 0; index < count; index++) parts.push(yield lengths.readUIntLE(index * WORD, USED));
    receive(parts);
  }
}

/** Gives the function that takes a pipe's chunks. It copies them, so their memory may be used again. */
export function messageReader<Header>(
  receive: (header: Header, blobs: Buffer[]) => void,
): (chunk: Buffer) => void {
  const parser = parse((parts) => receive(JSON.parse(parts.shift()!.toString()) as Header, parts));
  let part = Buffer.allocUnsafe(parser.next().value);
  let filled = 0;
  return (chunk) => {
    for (let offset = 0; offset < chunk.length || filled === part.length;) {
      const copied = chunk.copy(part, filled, offset);
      offset += copied;
      filled += copied;
      if (filled < part.length) return;
      part = Buffer.allocUnsafe(parser.next(part).value);
      filled = 0;
    }
  };
}
