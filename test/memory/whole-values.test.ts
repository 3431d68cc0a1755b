import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { pack } from "../../src/adapters/serialize/pack.js";
import { Tokens, Unserializable } from "../../src/adapters/serialize/parts.js";
import { unpack } from "../../src/adapters/serialize/unpack.js";
import { Builder, loadModule } from "../../src/index.js";
import { digest } from "../../src/values/digest.js";
import { temporaryFolder } from "../magics/notebook.js";

const TAG = Symbol.for("tag");
const withFields = (holder, fields) => {
  for (const [key, value, enumerable] of fields)
    Object.defineProperty(holder, key, { value, enumerable, configurable: true });
  return holder;
};

const { value: values } = fc.letrec((tie) => {
  const items = fc.array(tie("value"), { maxLength: 3 });
  const holder = fc.oneof(
    items,
    items.map((some) => [...Array(100).fill(0), ...some]),
    items.map((some) => Object.assign([], { 5000: some })),
    fc.dictionary(fc.string({ maxLength: 2 }), tie("value"), { maxKeys: 3 }),
    items.map((some) => new Set(some)),
    items.map((some) => new Map(some.entries())),
    fc.date(),
    fc.nat(2).map((lastIndex) => Object.assign(/a/g, { lastIndex })),
    fc.constantFrom(2, 100).map((length) => new Float32Array(length).fill(1)),
    fc.constantFrom(2, 100).map((length) => Buffer.alloc(length, 1)),
  );
  const field = fc.tuple(fc.constantFrom("columns", "a:b", TAG), tie("value"), fc.boolean());
  const object = fc
    .tuple(holder, fc.oneof(fc.constant([]), fc.array(field, { maxLength: 2 })))
    .map(([made, fields]) => withFields(made, fields));
  const leaf = fc.oneof(fc.double(), fc.string(), fc.bigInt(), fc.constantFrom(null, undefined, true));
  return { value: fc.oneof({ maxDepth: 3 }, leaf, { weight: 3, arbitrary: object }) };
});

/** All that code can learn of a value, by the slowest and plainest means. */
function anatomy(value) {
  if (Object(value) !== value) return value;
  const fields = Reflect.ownKeys(value).map((key) => [
    key,
    Object.prototype.propertyIsEnumerable.call(value, key),
    anatomy(value[key]),
  ]);
  const isCollection = value instanceof Map || value instanceof Set;
  const content = isCollection ? [...value].map(anatomy) : value instanceof Date ? +value : value.source;
  return { kind: Object.getPrototypeOf(value)?.constructor.name, fields, content };
}

const SETTINGS = { seed: 1, numRuns: 120 };

test("whatever a node returns arrives whole: at the next node, at the caller, and through the disk cache", async () => {
  const folder = temporaryFolder();
  const source = join(folder, "m.ts");
  writeFileSync(source, "export const made = (given) => given, next = (made) => [made];");
  const module = await loadModule(source);
  const property = fc.asyncProperty(values, async (value) => {
    const inputs = { given: value };
    for (let round = 0; round < 2; round++) {
      const driver = new Builder().withModules(module).withCache(folder).build();
      const { made, next } = await driver.execute(["made", "next"], { inputs });
      expect([anatomy(made), anatomy(next[0])]).toEqual([anatomy(value), anatomy(value)]);
    }
  });
  await fc.assert(property, SETTINGS);
  expect(readdirSync(join(folder, "v1")).length).toBeGreaterThan(20);
});

test("a value reaches a worker whole, or is refused", async () => {
  const outcomes = new Set();
  const property = fc.asyncProperty(values, async (value) => {
    const bytes = await pack(value, new Tokens()).catch((error) =>
      expect(error).toBeInstanceOf(Unserializable),
    );
    outcomes.add(Buffer.isBuffer(bytes));
    if (Buffer.isBuffer(bytes))
      expect(anatomy((await unpack(bytes, new Tokens())).value)).toEqual(anatomy(value));
  });
  await fc.assert(property, SETTINGS);
  expect(outcomes.size).toBe(2);
});

test("values that differ in any property have different digests", () => {
  const property = fc.property(values, fc.boolean(), (value, enumerable) => {
    fc.pre(Object(value) === value);
    const before = digest(value).hash;
    expect(digest(withFields(value, [["added", 1, enumerable]])).hash).not.toBe(before);
  });
  fc.assert(property, SETTINGS);
});
