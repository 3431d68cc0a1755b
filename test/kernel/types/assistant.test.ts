import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startTypedSession, type TypedSession } from "./session.js";

const SALES = `%%module sales
/** What was spent each week. */
async function spend(): Promise<pl.Series> { return pl.Series([1, 2]); }
function table(): pl.DataFrame { return pl.DataFrame({ week: [1], "net price": [2] }); }
function never_run(): pl.DataFrame { console.log("ran"); return pl.DataFrame({ hidden: [1] }); }
@config.when({ region: "US" })
function tax__us(rate: number) { return rate; }
function label(prefix: string) { return prefix; }`;

let session: TypedSession;
beforeAll(async () => {
  session = await startTypedSession();
  writeFileSync(join(session.directory, "module.ts"), "");
  const plain =
    "/** Says hello. */\nfunction greet(name: string) { return name; }\ninterface Point { across: number }";
  const untyped = "const parsed = JSON.parse('{\"inner\": 1}'); table.height";
  expect(
    await session.warnings(SALES, plain, untyped, "%inputs prefix=a", "%%mutate label as sized\nit.length"),
  ).toEqual([]);
});
afterAll(() => session.stop());

describe("completion", () => {
  it.each([
    ["gree", ["greet"]],
    ["greet('a').toUpperC", ["toUpperCase"]],
    ["const p: Poin", ["Point"]],
    ["const p: Point = { a‸ }", ["across"]],
    ["spen", ["spend"]],
    ["spend.rollingMea", ["rollingMean", "rollingMeanBy"]],
    ["spend.rollingmea", ["rollingMean", "rollingMeanBy"]],
    ["label.toFix", ["toFixed"]],
    ["'😀😀'; pl.DataFram‸ + 1", ["DataFrame"]],
    ["let s: pl.Serie", ["Series"]],
    ["display.mark", ["markdown"]],
    ["sales.tab", ["table"]],
    ["import { tab‸ } from './sales'", ["table"]],
    ["import { readFileS‸ } from 'node:fs'", ["readFileSync"]],
    ["%show spend\nspend.rollingMea", ["rollingMean", "rollingMeanBy"]],
    ["parsed.inn", ["inner"]],
    ["// gree", []],
    ["table.getColumn('‸')", ["net price", "week"]],
    ['table.select(pl.col("net p', ["net price"]],
    ["flow.execute(['spen‸'])", ["spend"]],
    ["%%module m\nfunction f(spen‸) {}", ["spend"]],
    ["%%module m\nfunction f(spend) { return spend.rollingMea‸ }", ["rollingMean", "rollingMeanBy"]],
    ["%%module m\n@extractC", ["extractColumns"]],
    ["%%module m\n@config.whenNotI‸\nfunction f() {}", ["whenNotIn"]],
    ["%%module m\n@checkOutput({ impor‸ })\nfunction f() {}", ["importance"]],
    ["%%module m\n@tag({})\n@cache({ behavior: 're‸' })\nfunction f() {}", ["recompute"]],
    ["%%module m\n@mutate(spen‸)\nfunction _f(x) {}", ["spend"]],
    ["%%module m\n@inject({ x: source('spen‸') })\nfunction f(x) {}", ["spend"]],
    ["%%mutate spend as more\nit.rollingMea", ["rollingMean", "rollingMeanBy"]],
    ["%%mutate label as sized\nit.toUpperC", ["toUpperCase"]],
    ["%sho", ["%show"]],
    ["%%cell", ["%%cell_to_module"]],
    ["// %%module m --displ", ["--display", "--display_cache"]],
    ["%show table sp", ["spend"]],
    ["%graph --path spend ta", ["table"]],
    ["%graph -m s", ["sales", "sized"]],
    ["%drop sa", ["sales"]],
    ["%config reg", ["region="]],
    ["%config region=", ["region=US"]],
    ["%inputs p", ["prefix="]],
    ["%inputs --clear ", ["prefix"]],
    ["%%module m -o spe", ["spend="]],
    ["%typecheck ", ["off", "strict", "warn"]],
    ["%%mutate spend a", ["as"]],
    ["%module_to_cell mod", ["module.ts"]],
  ])("of %j", async (code, expected) => {
    expect(await session.complete(code)).toEqual(expected);
  });

  it("says what each match is, and what it replaces, in code points", async () => {
    expect(await session.ask("complete", "'😀'; spen")).toMatchObject({
      cursor_start: 5,
      cursor_end: 9,
      metadata: { _jupyter_types_experimental: [{ text: "spend", type: "node", start: 5, end: 9 }] },
    });
  });

  it("gives the same draft new matches once its names mean something else", async () => {
    for (const name of ["first", "second"]) {
      await session.run(`%%module changing\nfunction ${name}() {}`);
      await session.run(`const holder = { ${name}: 1 }`);
      expect(await session.complete("import * as m from './changing'; m.")).toEqual([name]);
      expect(await session.complete("[holder][0].")).toEqual([name]);
    }
  });

  it("runs no node to learn its columns", async () => {
    expect(await session.complete("never_run.getColumn('")).toEqual([]);
    expect((await session.run("never_run.height")).stdout).toBe("ran\n");
  });

  it("answers wherever the cursor is in half-written code", async () => {
    const code = `${SALES}\n%config a={"b": [1\n%graph --path "x\nconst t = \`\${spend.`;
    const place = fc.nat(code.length);
    const answers = fc.asyncProperty(place, place, async (a, b) => {
      const draft = `${code.slice(0, a)}‸${code.slice(Math.max(a, b))}`;
      expect(await session.ask("complete", draft)).toMatchObject({ status: "ok", cursor_end: a });
      expect(await session.ask("inspect", draft)).toMatchObject({ status: "ok" });
    });
    await fc.assert(answers, { seed: 5, numRuns: 25 });
  });
});

describe("hover", () => {
  it.each([
    ["gre‸et", "function greet(name: string): string\n\nSays hello."],
    ["greet(", "greet(name: string): string\n\nSays hello."],
    ["label", expect.stringMatching(/^const label: number\n\nThe node label .* mutated by sized\.$/)],
    [
      "spend‸.sum()",
      expect.stringMatching(
        /^const spend: .*Series.*\n\nWhat was spent each week\.\n\n.*sales \(In\[1\], line 3\)/,
      ),
    ],
    ["%%module m\n@extractCol‸umns('a')\nfunction f() {}", expect.stringContaining("Modifier")],
    ["parsed", "parsed: { inner: 1 }"],
    ["%sh‸ow spend", expect.stringContaining("%show NODE...")],
    ["%show spe‸nd", expect.stringContaining("What was spent each week.")],
    ["%graph --upstream", "--upstream NODE...: draw all that these need"],
    ["%drop sales", expect.stringContaining("The module sales (In[1]): spend, table")],
    ["nothing_known", undefined],
  ])("over %j", async (code, expected) => {
    expect(await session.hover(code)).toEqual(expected);
  });
});
