// The data of the differential suite, as JSON that both languages build their frames from.
import { pl } from "../../../src/index.js";

export type Table = Record<string, readonly [type: string, values: readonly unknown[]]>;

const FULL: Table = {
  i: ["Int64", [3, -7, null, 0, 3, 12]],
  j: ["Int32", [2, 2, -3, null, 5, 1]],
  u: ["UInt32", [7, 9, 200, null, 7, 11]],
  f: ["Float64", [1.5, -2.25, null, 0, 1.5, 100]],
  g: ["Float32", [0.5, null, -4, 2, 8, 0.5]],
  n: ["Float64", [1, "NaN", null, -1, "Infinity", 2]],
  s: ["String", ["pear", "", null, " Äpfel\n", "pear", "10"]],
  k: ["String", ["a", "b", "a", null, "b", "a"]],
  c: ["Categorical", ["y", "x", null, "y", "z", "x"]],
  b: ["Bool", [true, false, null, true, true, false]],
  d: ["Date", ["2024-01-31", "1969-12-31", null, "2024-02-29", "2024-01-31", "2023-12-25"]],
  t: [
    "Datetime",
    [
      "2024-01-15T10:30:00",
      "1969-12-31T23:59:59.500",
      null,
      "2024-03-31T01:00:00",
      "2024-01-15T10:30:00",
      "2020-02-29T00:00:00",
    ],
  ],
  day: ["Date", ["2024-01-15", "2024-01-16", "2024-01-16", "2024-01-20", "2024-02-10", "2024-04-01"]],
  l: ["List", [[1, 2], [], null, [-3, null], [5], [2, 2, 1]]],
  big: ["Int64", ["9007199254740993", "-9007199254740995", null, "1", "9007199254740993", "0"]],
};

const mapped = (change: (values: readonly unknown[]) => unknown[]): Table =>
  Object.fromEntries(Object.entries(FULL).map(([name, [type, values]]) => [name, [type, change(values)]]));

export const AWKWARD_NAMES = [
  "height",
  "max",
  "columns",
  "lazy",
  "select",
  "then",
  "constructor",
  "_df",
  "0",
  "a b",
  "é.ü",
  "",
];

/** Numbers in [0, 1) from a seed. */
export function randomFrom(seed: number): () => number {
  return () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
}

function generated(seed: number): Table {
  const random = randomFrom(seed * 7919);
  const column = (value: () => unknown) =>
    Array.from({ length: 3 + seed }, () => (random() < 0.2 ? null : value()));
  return {
    i: ["Int64", column(() => Math.floor(random() * 19) - 9)],
    j: ["Int32", column(() => Math.floor(random() * 5) - 1)],
    f: ["Float64", column(() => Math.floor(random() * 80 - 40) / 8)],
    k: ["String", column(() => "abc"[Math.floor(random() * 3)])],
  };
}

export const TABLES: Record<string, Table> = {
  full: FULL,
  empty: mapped(() => []),
  nulls: mapped(() => [null, null]),
  awkward: Object.fromEntries(AWKWARD_NAMES.map((name, at) => [name, ["Int64", [at, -1, null]]])),
  ...Object.fromEntries([1, 2, 3, 4, 5].map((seed) => [`seed${seed}`, generated(seed)])),
};

function seriesOf(name: string, [type, values]: Table[string]): pl.Series {
  const parsed = (parse: (text: string) => unknown) =>
    values.map((value) => (typeof value === "string" ? parse(value) : value));
  if (type === "Datetime")
    return pl.Series(
      name,
      parsed((text) => new Date(`${text}Z`)),
      pl.Datetime("us"),
    );
  if (type === "List") return pl.Series(name, values, pl.List(pl.Int64));
  const parse = type === "Int64" ? BigInt : type === "Float64" ? Number : String;
  return pl.Series(name, parsed(parse), pl[type as "Int64"]);
}

export const frameOf = (table: Table): pl.DataFrame =>
  pl.DataFrame(Object.entries(table).map(([name, column]) => seriesOf(name, column)));
