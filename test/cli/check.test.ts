import { expect, test } from "vitest";
import { checkGraph, configurationsOf, functionProblems } from "../../cli/flows/check.js";
import { Signatures } from "../../cli/flows/types/signatures.js";
import { loadFirst, type Files } from "./flows.js";

/** Each problem as `line severity: message`, once, under all configurations. */
async function problemsIn(files: Files) {
  const flow = await loadFirst(files);
  const signatures = new Signatures(flow);
  const problems = [
    ...functionProblems(flow, signatures),
    ...configurationsOf(flow).flatMap((config) => checkGraph(flow, config, signatures).problems),
  ];
  return [
    ...new Set(
      problems.map(({ location, severity, message }) => `${location?.line} ${severity}: ${message}`),
    ),
  ];
}

test("a sound flow has no problems, with inferred types and every kind of modifier", async () => {
  const flow = `
    import pl from "nodejs-polars";
    import { decorate, tag, read, loadFrom, dataLoader } from "cellflow";
    import { base, type Row } from "./rows.js";
    enum Size { Small, Large }
    const value = "a user's own name";
    export function size() { return Size.Small; }
    export async function rows(size: Size) { return [base]; }
    export const total = ({ rows, rate = 2 }: { rows: Row[]; rate?: number }) => rows.length * rate;
    decorate(total, tag({ owner: "growth" }));
    function spend() { return pl.Series("spend", [1, 2]); }
    function table() { return read.csv("x.csv"); }
    @extractColumns("a") function wide(table: pl.DataFrame) { return table; }
    function sum(spend: pl.Series, a: pl.Series) { return spend.sum() + a.sum(); }
    @parallelizable() function* item() { yield 1; }
    function label(item: number) { return String(item); }
    @collect("label") function labels(label: string[]) { return label; }
    @inject({ xs: group(source("sum"), value(1)) }) function added(xs: number[]) { return xs.length; }
    function _text(n: number) { return String(n); }
    @pipeOutput(step(_text)) @checkOutput({ importance: "fail", allowNone: false }) function piped() { return 1; }
    @pipeInput(step(_text)) function fed(sum: string, piped: string) { return sum + piped; }
    function _add(...parts: number[]) { return parts.length; }
    @does(_add) function done(sum: number, added: number) {}
    function same<T>(done: T): T { return done; }
    function maybe(): number | undefined { return undefined; }
    function uses(same: number, done: number, maybe = 0, chosen: any) { return same; }
    const loading = dataLoader();
    @loading function loaded(): [number, object] { return [1, {}]; }
    function left(loaded: number, settings: { a: 1 }, mode?: string) { return 1; }
    function right(settings: { b: 2 }, mode: "x" | "y") { return 1; }
    function _helper(untyped) { return untyped; }`;
  const rows = "export interface Row { id: number }\nexport const base: Row = { id: 1 };";
  expect(await problemsIn({ "flow.ts": flow, "rows.ts": rows })).toEqual([]);
});

test("unknown types, edges, shared inputs and variants are each reported at their line", async () => {
  const flow = `import pl from "nodejs-polars";
    function untyped(x) { return x; }
    function parsed() { return JSON.parse("1"); }
    function misspelt(y: Nmber[]): number { return 1; }
    async function user() { return { id: "7" }; }
    function greeting(user: { id: number }) { return 1; }
    function column() { return pl.Series([1]); }
    function frame(column: pl.DataFrame) { return 1; }
    function first(when: Date) { return 1; }
    function second(when: number[]) { return 1; }
    @config.when({ region: "US" }) function tax() { return 1; }
    @config.when({ region: "US" }) function price__us() { return 1; }
    @config.when({ region: "EU" }) function price__eu() { return "1"; }
    function bill(price: number) { return price; }
    function forgot__eu() { return 1; }
    function count() { return 1; }
    @mutate(count) function _spell(n: number) { return String(n); }
    function twice(count: number) { return count * 2; }
    @extractFields("low") function range() { return { low: "a" }; }
    function width(low: number) { return low; }`;
  expect(await problemsIn({ "flow.ts": flow })).toEqual([
    '2 error: The parameter "x" of "untyped" has no known type. Annotate it.',
    '3 error: What "parsed" returns has no known type: it is inferred as any. Annotate it.',
    '4 error: The type Nmber of "y" in "misspelt" cannot be found.',
    '11 error: "tax" is a config variant, so it needs a suffix, as in tax__us.',
    expect.stringMatching(/^15 warning: "forgot__eu" has a variant's suffix but no config/),
    '6 error: "greeting" takes user: { id: number; }, but "user" gives { id: string; }.',
    expect.stringMatching(/^8 error: "frame" takes column: DataFrame.*, but "column" gives Series/),
    expect.stringMatching(
      /^10 error: The input "when" cannot be both Date, for "first", and number\[\], for "second"/,
    ),
    '18 error: "twice" takes count: number, but "count", after _spell, gives string.',
    '20 error: "width" takes low: number, but "low" gives string.',
    '14 error: "bill" takes price: number, but "price" gives string.',
  ]);
});

test("JavaScript takes its types from JSDoc, and a lack of them is only a warning", async () => {
  const flow = `export function a() { return "text"; }
    /** @param {number} a */
    export function b(a) { return a; }
    export function c(b) { return b; }`;
  expect(await problemsIn({ "flow.js": flow })).toEqual([
    '4 warning: The parameter "b" of "c" has no known type. Give it one in a JSDoc comment.',
    '3 error: "b" takes a: number, but "a" gives string.',
  ]);
});

test("a notebook's modules see the types of its plain cells, of each other and of what is at hand", async () => {
  const cells = [
    'interface Row { id: number }\nconst prefix = "row";\n%config mode=a',
    "%%module a\nexport function _shout(text: string) { return text; }\nfunction rows(): Row[] { return []; }\nfunction spend() { return pl.Series([1]); }",
    "%%mutate spend as doubled\nit.mul(2)",
    '%%module b\nimport { _shout } from "./a";\nfunction name(rows: Row[], spend: pl.Series) { return _shout(prefix); }\nfunction wrong(name: Row) { return prefix; }',
  ];
  expect(await problemsIn({ "flow.ipynb": cells })).toEqual([
    '4 error: "wrong" takes name: Row, but "name" gives string.',
  ]);
});

test("the configurations are all combinations of the named values, but for keys that are given", async () => {
  const files = {
    "flow.ts": `
      @config.whenIn({ region: ["US", "EU"] }) function a__x() { return 1; }
      @config.when({ fast: true }) function b__x() { return 1; }`,
  };
  expect(configurationsOf(await loadFirst(files))).toEqual([
    { region: "US", fast: true },
    { region: "US" },
    { region: "EU", fast: true },
    { region: "EU" },
  ]);
  expect(configurationsOf(await loadFirst(files, { fast: false }))).toEqual([
    { region: "US", fast: false },
    { region: "EU", fast: false },
  ]);
});
