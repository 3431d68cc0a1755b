// Messages on a pipe: a JSON header and any number of blobs. Each is a count and lengths, 8 bytes each, then the parts.
import type { Readable } from "node:stream";

const WORD = 8;
/** A message up to this size is one write: to copy it costs less than to wake the reader twice. */
const SMALL_BYTES = 65_536;

export function encodeMessage(header: object, blobs: readonly Uint8Array[] = []): Uint8Array[] {
  const text = Buffer.from(JSON.stringify(header));
  const numbers = [blobs.length + 1, text.length, ...blobs.map(({ length }) => length)];
  const lengths = Buffer.alloc(numbers.length * WORD);
  numbers.forEach((number, index) => lengths.writeBigUInt64LE(BigInt(number), index * WORD));
  if (numbers.reduce((sum, number) => sum + number) <= SMALL_BYTES)
    return [Buffer.concat([lengths, text, ...blobs])];
  return [Buffer.concat([lengths, text]), ...blobs.filter(({ length }) => length > 0)];
}

/** Yields the number of bytes that it needs next. */
function* parse(receive: (parts: Buffer[]) => void): Generator<number, never, Buffer> {
  for (;;) {
    const count = Number((yield WORD).readBigUInt64LE());
    const lengths = yield count * WORD;
    const parts: Buffer[] = [];
    for (let index = 0; index < count; index++)
      parts.push(yield Number(lengths.readBigUInt64LE(index * WORD)));
    receive(parts);
  }
}

export function onMessages<Header>(pipe: Readable, receive: (header: Header, blobs: Buffer[]) => void): void {
  const parser = parse(([header, ...blobs]) => receive(JSON.parse(String(header)) as Header, blobs));
  let part = Buffer.allocUnsafe(parser.next().value);
  let filled = 0;
  pipe.on("data", (chunk: Buffer) => {
    for (let offset = 0; offset < chunk.length || filled === part.length;) {
      const copied = chunk.copy(part, filled, offset);
      offset += copied;
      filled += copied;
      if (filled < part.length) return;
      part = Buffer.allocUnsafe(parser.next(part).value);
      filled = 0;
    }
  });
}
