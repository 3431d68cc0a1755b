import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { blocksOf } from "../../docs/blocks.js";
import { startTypedSession, type TypedSession } from "./session.js";

let session: TypedSession;
beforeAll(async () => void (session = await startTypedSession()));
afterAll(() => session.stop());

const texts = async (...cells: string[]) =>
  (await session.warnings(...cells)).map(({ text }) => text).join("\n");
/** The label that the next cell will have. */
const nextLabel = async () => `In[${Number((await session.run("")).reply.execution_count) + 1}]`;

describe("a type error", () => {
  it("does not stop its cell, and is told later in that cell with its line", async () => {
    const label = await nextLabel();
    const code = 'const fine = 1;\nconst wrong: number = "a";\nwrong';
    const run = await session.run(code);
    expect(run).toMatchObject({ text: expect.stringContaining("a"), displays: [] });
    const text = `Type warning\n${label}, line 2: Type 'string' is not assignable to type 'number'.\n    const wrong: number = "a";`;
    expect(await session.warnings("fine + 1")).toEqual([{ code, text }]);
  });

  it("arrives unasked once the kernel is idle", async () => {
    const arrived = new Promise((resolve) =>
      session.kernel.subscribe(
        ({ content }) => JSON.stringify(content).includes("Type warning") && resolve(true),
      ),
    );
    await session.run("Math.abs('1')");
    expect(await arrived).toBe(true);
    expect(await session.warnings()).toHaveLength(1);
  });

  it.each([
    ["an earlier cell's variable", ["let count = 1", "count = 'a'"], "'string' is not assignable"],
    [
      "an earlier cell's interface",
      ["interface P { x: number }", "const p: P = { y: 1 }"],
      "'y' does not exist",
    ],
    ["&& between conditions", ['pl.col("a").gt(1) && pl.col("b").gt(0)'], "Write a.and(b)"],
    ["|| between masks", ["(pl.Series([1]).gt(1)) || pl.Series([1]).lt(0)"], "Write a.or(b)"],
    ["! before a condition", ['!pl.col("a").isNull()'], "Write a.not()"],
    ["polars", ["const s = pl.Series([1])", "const t: pl.DataFrame = s"], "is missing the following"],
    [
      "an awaited node",
      ["%%module\nasync function later() { return 1; }", "const w: string = later"],
      "'number'",
    ],
    ["flow.execute", ["const v: string = (await flow.execute(['later'])).later"], "'number' is not"],
    [
      "a node's body",
      ["%%module\nfunction body(a: number) { return a.length + typo; }"],
      "Cannot find name 'typo'",
    ],
    [
      "a modifier",
      ["%%module\n@cache({ behavior: 'default' as string })\nfunction kept() { return 1; }"],
      "line 2",
    ],
    ["`it`", ["%%mutate later as shout\nconst n = it;\nn.toUpperCase()"], "line 3: Property 'toUpperCase'"],
    ["a live module", ["import { body } from './body'", "() => body('a')"], "Argument of type 'string'"],
    ["the tslab module", ["import * as tslab from 'tslab'; () => tslab.display.html(1)"], "type 'number'"],
    ["display", ["() => display.markdown(1)"], "type 'number'"],
    [
      "the part of a module",
      [
        "%%incr_cell_to_module parts 1\nconst k = 1;",
        "%%incr_cell_to_module parts 2\n\nfunction kk(): string { return k; }",
      ],
      "line 3",
    ],
  ])("is found through %s", async (_, cells, expected) => {
    const warnings = await session.warnings(...cells);
    expect(warnings).toEqual([{ code: cells.at(-1), text: expect.stringContaining(expected) }]);
  });

  it("follows a local file as it changes", async () => {
    const path = join(session.directory, "local.ts");
    writeFileSync(path, "export const limit = 1;");
    expect(await texts("import { limit } from './local.js'", "const l1: string = limit")).toContain(
      "'number'",
    );
    writeFileSync(path, "export const limit = 'one';");
    expect(await texts("const l2: string = limit")).toBe("");
  });

  it("is found at the end of a long chain of cells", async () => {
    const chain = Array.from({ length: 120 }, (_, index) => `const c${index + 1} = [c${index}][0]`);
    expect(await texts("const c0 = { n: 1 }", ...chain, "const end: string = c120.n")).toContain("'number'");
  });

  it("keeps the type of a declaration that a failed cell did not reach, and repeats no ReferenceError", async () => {
    await session.run("const stays = 1");
    await session.run("missing(); const stays = 'a'");
    expect(await texts("const n1: number = stays")).toBe("");
  });
});

describe("an edge whose types do not fit", () => {
  it("is told with both cells, when either end is defined last", async () => {
    const first = await nextLabel();
    await session.run("%%module feeder\nfunction amount() { return 'ten'; }");
    const second = await nextLabel();
    const consumer = "%%module consumer\n\nfunction twice(amount: number) { return amount * 2; }";
    const told = (place: string) =>
      `Type warning\n${second}, line 3: twice takes amount as number, but the node amount (${place}, line 2) gives string.`;
    expect(await session.warnings(consumer)).toEqual([{ code: consumer, text: told(first) }]);
    expect(await texts("%%module feeder\nasync function amount() { return 10; }")).toBe("");
    const third = await nextLabel();
    const again = "%%module feeder\nfunction amount() { return 'eleven'; }";
    expect(await session.warnings(again)).toEqual([{ code: again, text: told(third) }]);
  });

  it("follows mutations, destructured parameters and sources", async () => {
    expect(await texts("%%mutate amount as counted\nit.length", "const a1: number = amount")).toBe("");
    expect(await texts("%%mutate amount as listed\n[it]")).toMatch(
      /amount, after listed \(In.*gives number\[\]/,
    );
    expect(await texts("%%module\nfunction keyed({ amount }: { amount: Date }) {}")).toContain("as Date");
    const injected = "%%module\n@inject({ x: source('amount') })\nfunction renamed(x: string) {}";
    expect(await texts(injected)).toContain("renamed takes x as string");
  });
});

describe("right code", () => {
  it.each(
    Object.entries({
      "no annotations": [
        "const xs = []; xs.push(1); let u; function id(a) { return this ?? a; }",
        "xs.push('a'); u = 1; u = 'a'",
      ],
      redeclaring: [
        "const r = 1; type R = 1; class K {}",
        "const r = 'a'; type R = 'a'; class K { k = 1 }",
        "const rr: R = r; new K().k",
      ],
      "a value and a type of one name": [
        "const Z = { a: 1 }",
        "type Z<T> = T[]",
        "const z: Z<number> = [Z.a]",
        "const Z = 2; const zz: Z<1> = [1]",
      ],
      "classes and enums": [
        "class A { #p = 1; private q = 2 } enum E { a }",
        "const a = new A(); class B extends A {}",
        "const b: A = a; const e: E = E.a; [new B() as A]",
      ],
      "what may be missing": [
        "const m = new Map([['a', 1]])",
        "Math.round(m.get('a')) + m.get('a').toFixed(); try {} catch (e) { e.message }",
      ],
      "what is unknown": [
        "const pairs: Record<string, unknown> = {}; Object.entries(pairs).map(([, [from]]) => from)",
      ],
      "a name that is declared by the time of the check": [
        "function early() { return declaredLate; }\n%lsmagic\nconst declaredLate = 1",
      ],
      "an object as a cell": ["{ a: 1, b: 2 }"],
      globals: [
        "globalThis.shared = 1",
        "shared + 1",
        "declare global { var mine: number }\nglobalThis.mine = 1",
        "mine + 1",
      ],
      "what is at hand": [
        "[flow, display, prompt, chart, read.csv, new Builder(), loadFrom, decorate, require('node:os'), fetch, process.env]",
      ],
      imports: [
        "import { join } from 'node:path'; import { defineModule, type FlowModule } from 'cellflow'; import P from 'nodejs-polars'",
        "const fm: FlowModule = defineModule(join('a'), {}); const ps: pl.Series = P.Series([1])",
      ],
      "a user's own config and value": [
        "const config = 1, value = 2",
        "%%module\n@config.whenNot({ a: 1 })\n@inject({ n: value(1) })\nfunction own(n: number) { return config + value + n; }",
      ],
      mutators: [
        "%%module\nfunction base() { return 1; }",
        "%%module ms\n@mutate(base)\nfunction _m(x: number) { return x; }\n@mutate(applyTo(base, { k: value(1) }))\nfunction _m(x: number, k = 1) { return `${x}`; }",
      ],
      "functions without a body": [
        "%%module\nfunction _sum(...ns: number[]) { return 1; }\n@does(_sum) function summed(later): number {}\nfunction next(summed: number) {}",
      ],
      "extracted nodes": [
        "%%module\n@extractFields('fa')\nfunction fields() { return { fa: 1 }; }\n@extractColumns('ca')\nfunction frame() { return pl.DataFrame({ ca: [1] }); }\nfunction both(fa: number, ca: pl.Series) {}",
        "fa + ca.sum()",
      ],
      "fan-out and groups": [
        "%%module\n@parallelizable()\nfunction item() { return [1]; }\nfunction each(item: number) { return item; }\n@collect('each')\nfunction all(each: number[]) {}\n@inject({ xs: group(source('fa')) })\nfunction grouped(xs: number[]) {}",
      ],
      "generic and literal parameters": [
        "%%module\nfunction mode() { return 'fast'; }\nfunction same<T>(mode: T) { return mode; }\nfunction pick(mode: 'fast' | 'slow', same: string) {}",
      ],
      "a modifier of one's own": [
        "const asText = defineModifier({ name: 'asText', stage: 'create', apply: (node) => ({ ...node, run: (args) => `${node.run(args)}` }) })",
        "%%module\n@asText\nfunction numeric() { return 1; }\nfunction textual(numeric: string) {}",
      ],
      "a module that grows after its import": [
        "%%module grows\nfunction g1() {}",
        "import * as g from './grows'",
        "%%module grows\nfunction g1() {}\nfunction g2() {}",
        "g.g2(); grows.g2()",
      ],
      "tslab's module cells": [
        "/** @module lib */\nexport const one = 1; export interface L { l: 1 }",
        "import { one, L } from './lib'; const l: L = { l: one }",
      ],
    }),
  )("gets no warning: %s", async (_, cells) => {
    expect(await texts(...cells)).toBe("");
  });
});

describe("%typecheck", () => {
  it("strict refuses a cell before any of it runs, and leaves the flow as it was", async () => {
    await session.warnings(
      "%%module strictly\nfunction s1() { return 1; }\nfunction s2(s1: number) { return s1; }",
      "%typecheck strict",
    );
    const before = (await session.run("%history")).displays;
    for (const code of [
      "console.log('ran'); const q: number = 'a'",
      "%drop strictly\nconsole.log('ran');\nconst q: number = 'a'",
      "%%module strictly\nconsole.log('ran');\nfunction s1(): number { return 'a'; }",
      "%%module other\nfunction s1() { return 'a'; }",
      "%%mutate s1 as bad\nit.toUpperCase()",
    ]) {
      expect(await session.run(code), code).toMatchObject({ stdout: "", reply: { ename: "TypeCheckError" } });
    }
    expect((await session.run("%history")).displays).toEqual(before);
    expect((await session.run("%show s1\n[s1, s2]")).text).toBe("[ 1, 1 ]");
    expect((await session.run("%typecheck warn\nconst q: number = 'a'")).error).toBeUndefined();
    expect(await session.warnings()).toHaveLength(1);
  });

  it("off checks nothing, but remembers the types for when it is on again", async () => {
    expect(await texts("%typecheck off", "const quiet: number = 'a'; const known = [1]")).toBe("");
    expect(await session.complete("known.fla")).toEqual(["flat", "flatMap"]);
    expect(await texts("%typecheck warn", "const k2: string = known")).toContain("number[]");
  });

  it("suggests the nearest mode", async () => {
    expect((await session.run("%typecheck strikt")).error).toContain('Did you mean "strict"?');
  });
});

it("gives the warnings that the manual shows", async () => {
  const fresh = await startTypedSession();
  onTestFinished(() => fresh.stop());
  const blocks = blocksOf("docs/types.md");
  const cells = blocks.filter(({ language, note }) => language === "ts" && !note).map(({ code }) => code);
  const shown = blocks.filter(({ language }) => language === "text").map(({ code }) => code.trim());
  expect((await fresh.warnings(...cells)).map(({ text }) => text)).toEqual(shown);
});
