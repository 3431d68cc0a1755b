import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeMessage, messageReader } from "../../src/adapters/frames.js";

const blob = fc
  .tuple(fc.constantFrom(0, 1, 9, 65_500, 70_000, 140_000), fc.string({ minLength: 1 }))
  .map(([length, fill]) => Buffer.alloc(length, fill));
const message = fc.tuple(
  fc.record({ text: fc.string({ unit: "grapheme" }) }),
  fc.array(blob, { maxLength: 3 }),
);
const bytesOf = (messages) =>
  Buffer.concat(messages.flatMap(([header, blobs]) => encodeMessage(header, blobs)));
const comparable = (messages) => messages.map(([header, blobs]) => [header, blobs.map(String)]);

function read(bytes: Buffer, size: number) {
  const received = [];
  const take = messageReader((header, blobs) => received.push([header, blobs]));
  const reused = Buffer.alloc(size);
  for (let at = 0; at < bytes.length; at += size) take(reused.subarray(0, bytes.copy(reused, 0, at)));
  return comparable(received);
}

test("messages arrive whole, however the pipe cuts them", () => {
  fc.assert(
    fc.property(fc.array(message, { maxLength: 4 }), fc.constantFrom(7, 100, 65_536), (messages, size) => {
      expect(read(bytesOf(messages), size)).toEqual(comparable(messages));
    }),
    { seed: 1, numRuns: 40 },
  );
});
