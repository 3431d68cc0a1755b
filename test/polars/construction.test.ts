import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { pl, read } from "../../src/index.js";

const leaves: fc.Arbitrary<unknown>[] = [
  fc.double(),
  fc.string(),
  fc.boolean(),
  fc.date({ min: new Date("0001-01-01"), max: new Date("9999-01-01"), noInvalidDate: true }),
  fc.bigInt({ min: -(2n ** 63n), max: -(2n ** 53n) }),
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
];
const nestings = [
  (inner: fc.Arbitrary<unknown>) => inner,
  (inner: fc.Arbitrary<unknown>) => fc.array(inner, { maxLength: 3 }),
  (inner: fc.Arbitrary<unknown>) => fc.record({ a: inner, b: fc.double() }, { noNullPrototype: true }),
];
const column = fc
  .tuple(fc.constantFrom(...leaves), fc.array(fc.constantFrom(...nestings), { maxLength: 2 }))
  .chain(([leaf, layers]) =>
    fc.array(layers.reduce((inner, nest) => fc.option(nest(inner)), fc.option(leaf))),
  );

it("gives back the values that a column was built from", () => {
  const property = fc.property(column, (values) => {
    expect(pl.Series("a", values).toArray()).toEqual(values);
    const records = values.map((a) => ({ a }));
    expect(pl.DataFrame(records).toRecords()).toEqual(records);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

it("types records as the readers do, and says which text it converted", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const frame = await read.records([
    { id: 1, zip: "01234", cost: "1,200.50", day: "2024-03-14", at: new Date(5), mixed: 1 },
    { id: 2, zip: "98765", cost: "n/a", day: undefined, mixed: "x", late: true },
  ]);
  expect(frame.dtypes.map(({ variant }) => variant).join()).toBe(
    "Int64,String,Float64,Date,Datetime,String,Bool",
  );
  expect(frame.rows()).toEqual([
    [1, "01234", 1200.5, new Date("2024-03-14"), new Date(5), "1", null],
    [2, "98765", null, null, null, "x", true],
  ]);
  expect(warn.mock.calls).toEqual([
    [expect.stringMatching(/"mixed" mixes[^]*n\/a[^]*"cost" as Float64, "day" as Date/)],
  ]);
  warn.mockRestore();
});

it("lets options settle what records leave open", async () => {
  const rows = [{ day: "03/04/2024", id: "12" }];
  await expect(read.records(rows)).rejects.toThrow("dateOrder");
  const frame = await read.records(rows, { dateOrder: "dmy", types: { id: "text" }, quiet: true });
  expect(frame.rows()).toEqual([[new Date("2024-04-03"), "12"]]);
  await expect(read.records([[1]])).rejects.toThrow("row 0 is no object");
  await expect(read.records(rows, { lazy: true } as object)).rejects.toThrow('no option "lazy"');
});
