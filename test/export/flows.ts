// Notebooks that are hard to export, as lists of cells. `files` lie beside the notebook.
export const FLOWS = {
  shadowing: {
    cells: [
      "%%module old\nfunction a() { return 1; }\nfunction b(a: number) { return a + 1; }\nfunction twice() { return a() * 2; }",
      '%%module parts\n@extractFields("x", "y")\nfunction point() { return { x: 1, y: 2 }; }\nfunction tax() { return 0; }',
      '%%module newer\nfunction a() { return 10; }\nfunction y() { return 20; }\n@config.when({ region: "US" })\nfunction tax__us() { return 7; }',
      '%%module sizes\n@config.when({ region: "US" }) function unit__us() { return "mi"; }\n@config.otherwise() function unit__other() { return "km"; }',
      '%%module final\nfunction unit() { return "m"; }',
      "%%module off\nfunction b() { return -1; }",
      "%disable off",
      "%config region=US",
    ],
  },
  frames: {
    cells: [
      '%%module data\nfunction days() { return read.records([{ day: "2024-01-31", n: 7, k: "a" }, { day: "2024-02-01", n: -3, k: "b" }], { quiet: true }); }',
      "days.height",
      `%%module features
      import pl from "nodejs-polars";
      function doubled(days: pl.DataFrame) { return days.getColumn("n").mul(2).toArray().map((n) => n + days.n.std()); }
      function latest(days: pl.DataFrame) { return [days.getColumn("day").max().getTime(), days.toRecords().filter((r) => r.n > 0).map((r) => r.k.length)]; }
      function binned(days: pl.DataFrame) { return days.select({ sign: pl.when(pl.col("n").gt(0)).then("up").otherwise("down"), half: pl.col("n").trueDiv(2) }).rows(); }`,
    ],
  },
  clashes: {
    cells: [
      "const K = 100; function scale(x: number) { return x * K; } interface Row { id: number }",
      "%%module one\nconst K = 1;\ntype Row = string;\nconst _label = (): Row => `k${K}`;\nfunction first() { return [_label(), scale(K), { K }]; }",
      "%%module two\nconst K = 2;\nfunction _label(): Row { return { id: K }; }\nfunction second(first: unknown[], K_2 = 5) { return [first, _label(), K, K_2]; }",
      "%%module index\nfunction modules() { return 1; }\nfunction decorate() { return 3; }\n@tag({ a: 'b' })\nfunction value(decorate: number) { return decorate; }\n@inject({ n: value(4) })\nfunction config(n: number) { return n; }",
    ],
  },
  variables: {
    cells: [
      "let rate = 1; const seen = new Map<string, number>(); const { low, high } = { low: 1, high: 9 }; const frame = pl.DataFrame({ n: [1, 2] }); const unused = flow;",
      'rate = 2; seen.set("a", 1); const noise = Math.random(); enum Size { S = 1, L } class Box { constructor(readonly size: Size) {} }',
      "%%module m -i when=3\nfunction cost(rate: number, when: number) { return rate * when + low + high; }\nfunction kept(rate = 7) { return [rate, seen, noise, new Box(Size.L).size]; }\nfunction total(frame: pl.DataFrame) { return frame.getColumn('n').sum(); }\nfunction held(odd: unknown) { return odd; }\nfunction replaced(): number { throw new Error('never'); }",
      "const copied = cost + 1;",
      "%%module later\nfunction more(replaced: number) { return copied + replaced; }",
      String.raw`%inputs { odd: [-0, NaN, 5n, undefined, new Date(0), new Set(["*/"]), /a\/b/g, { "a b": "\"\n" }] }`,
      "%overrides replaced=5",
    ],
  },
  mutations: {
    cells: [
      '%%module base\nfunction _add(x: number, n: number) { return x + n; }\n@checkOutput({ range: [0, 1000], importance: "fail" })\n@pipeOutput(step(_add, { n: 1 }))\nfunction a() { return 1; }\nfunction b(a: number) { return a * 2; }\n@extractColumns("p", "q")\nfunction t() { return pl.DataFrame({ p: [1, 2], q: [3, 4] }); }\n@config.when({ mode: "x" }) function v__x() { return 1; }\n@config.otherwise() function v__other() { return 2; }',
      "%%module gone\nfunction lost() { return 1; }",
      "%%mutate a as triple\n// Three of each.\nit * 3",
      "%%mutate b v as plus_a\nit + a",
      "%%mutate t as first_row\nt.head(1)",
      "%%mutate lost as waits\nit + 1",
      '%%module more\n@mutate(a, applyTo(b, { k: value(5) }).named("less"), { k: value(2) })\nfunction _step(x: number, k: number) { return x - k; }\n@mutate(p)\nfunction _double(x: pl.Series) { return x.mul(2); }\n@config.when({ mode: "x" })\n@mutate(v)\nfunction _never(x: number) { return -x; }',
      "%mutations --move more --before triple",
      "%drop gone",
    ],
  },
  modifiers: {
    cells: [
      'import { z } from "zod";\nconst orElse = (fallback: number) => defineModifier({ name: "orElse", stage: "create", apply: (node) => ({ ...node, run: async (args) => (await node.run(args)) ?? fallback }) });',
      "%%module inner --isolated\nfunction net(gross: number, fee = 1) { return gross - fee; }",
      `%%module m -c { enablePowerUserMode: true, columns: ["one", "two"] }
function one() { return 1; }
const two = async (one: number) => one + 1;
function _sum(...parts: number[]) { return parts.reduce((a, b) => a + b); }
function _minus(left: number, right: number) { return left - right; }
@does(_sum) function three(one: number, two: number, extra = 0): number {}
@does(_minus, { left: "three", right: "one" }) async function gap(one: number, three: number): Promise<number> {}
@does((one: number, two: number) => one * 10 + two) function twelve(two: number, one: number): number {}
@pipeInput(step((x: number, three: number) => x + three).named("more"))
@pipeOutput(step((x: number) => -x).named("negated"))
function piped(one: number) { return one; }
@resolve(({ columns }: { columns: string[] }) => inject({ xs: group(...columns.map((name) => source(name))) }))
function listed(xs: number[]) { return xs; }
@subdag(inner, { inputs: { gross: source("three") } })
function payout(net: number) { return net; }
function _isOdd(n: number) { return n % 2 === 1; }
@checkOutputCustom(_isOdd, z.number())
function checked({ three, bonus = 2 }: { three: number; bonus?: number }) { return three + bonus; }
@orElse(4) function absent() { return new Map<string, number>().get("x"); }
function _total(units: pl.Series, cost: pl.Series) { return units.mul(cost); }
function sales() { return pl.DataFrame({ units: [1, 2], cost: [3, 4] }); }
@withColumns(_total, { columnsToPass: ["units", "cost"] })
function costed(sales: pl.DataFrame) { return sales; }
function untyped(gap, listed) { return listed.map((n) => n + gap); }`,
    ],
  },
  imports: {
    files: {
      "lib/text.ts":
        "export const shout = (text: string, marks = 1) => text.toUpperCase() + '!'.repeat(marks);\nexport type Word = string;",
    },
    cells: [
      'import { basename } from "node:path";\nimport * as text from "./lib/text.ts";',
      "%%module units\nexport const METRES = 1000;\nexport type Length = number;\nfunction km(): Length { return 2; }",
      '%%incr_cell_to_module parts 2\nfunction second(first: Word) { return text.shout(first) + basename("/a/b"); }',
      '%%incr_cell_to_module parts 1\nimport { shout, type Word } from "./lib/text.js";\nimport { METRES, type Length } from "./units";\n@pipeOutput(step(shout, { marks: 2 }))\nfunction first(km: Length) { return `${km * METRES} m`; }\nasync function late() { return (await import("./lib/text.js")).shout("x") + require("node:path").posix.sep; }',
      "%%module syntax\nfunction größe(km: string): string;\nfunction größe(km: number): number;\nfunction größe(km: unknown) { return km; }\nexport default function main(größe: number, absent?: number) { return absent ?? größe; }\nconst lines = () => `a\n%b\n  c`, count = (lines: string) => lines.length;",
      "%%module effects\nconst table: number[] = [];\nfor (const n of [1, 2]) table.push(n);\nconst size = await Promise.resolve(table.length);\nfunction rows() { return [table, size, units.km()]; }",
    ],
  },
};
