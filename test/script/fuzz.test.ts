import fc from "fast-check";
import ts from "typescript";
import { expect, test } from "vitest";
import { parseArguments } from "../../magics/syntax/arguments.js";
import { parseCell } from "../../magics/syntax/cell.js";
import { findMagic, MAGICS } from "../../magics/table.js";
import { CellflowError } from "../../src/base/errors.js";
import { compile } from "../../src/compiler/compile.js";
import { temporaryFolder, TestNotebook } from "../magics/notebook.js";

const seed = Number(process.env.SEED ?? 1);
const scale = Number(process.env.FUZZ ?? 1);
const AsyncFunction = (async () => {}).constructor;

const PIECES = [
  ..."% %% %show %%module %%mutate %config %%time --help -x -c --config= a a=1 as = , ' \" ` ${ } { [ ] ( ) // /* */ \\ @ ; ? < > => . ... : 1 𝒳 \u2028 \0".split(
    " ",
  ),
  ..."function class const enum namespace import export default from async await using typeof new mutate( value declare abstract".split(
    " ",
  ),
  ...[" ", " ", " ", "\n", "\n", "\r\n", "\t"],
];
const noise = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 25, size: "max" })
  .chain((pieces) => fc.constantFrom(pieces.join(""), pieces.join(" ")));

async function onlyRefuses(action) {
  try {
    await action();
  } catch (error) {
    expect(error).toBeInstanceOf(CellflowError);
  }
}

test("the magic parser reads or clearly refuses any text, and loses none of it", async () => {
  await fc.assert(
    fc.asyncProperty(noise, fc.constantFrom(...MAGICS), async (text, magic) => {
      await onlyRefuses(() => parseArguments(magic, text));
      let segments = [];
      await onlyRefuses(
        async () => (segments = await parseCell(text, "In[1]", (kind, name) => !!findMagic(kind, name))),
      );
      const lines = text.replace(/\r\n?/g, "\n").split("\n");
      for (const { source = "" } of segments) {
        source.split("\n").forEach((line, index) => expect(lines[index]).toContain(line));
      }
    }),
    { seed, numRuns: 2000 * scale },
  );
});

test("the compiler compiles or clearly refuses any text", async () => {
  await fc.assert(
    fc.asyncProperty(noise, fc.constantFrom("plain", "module", "file"), (text, kind) =>
      onlyRefuses(() =>
        compile(text, "In[1]", { kind, isBuiltIn: () => false, isModifier: (name) => name === "value" }),
      ),
    ),
    { seed, numRuns: 3000 * scale },
  );
});

const name = fc.constantFrom("a", "b", "show", "value");
const fill = (templates, parts) =>
  fc
    .tuple(fc.constantFrom(...templates), ...parts)
    .map(([template, ...values]) => template.replace(/#(\d)/g, (_, index) => values[index]));

// #0 is a name, #1 and #2 are expressions, and #3 is a statement.
const { statement } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(name, fc.integer({ min: 1, max: 9 }).map(String)),
    fill(
      [
        "(#1 + #2)",
        "(#1\n%show)",
        "(#1 as number)",
        "(<number>#1)",
        "(#1)!",
        "id<number>(#1)",
        "id!(#1)",
        "id?.(#1)",
        "(#0 = #1)",
        "(#0++)",
        "({ #0 }).#0",
        "({ #0: #1 }).#0",
        "((#0: number) => #1)(#2)",
        "(#0 => #1)(#2)",
        "((#0 = 7 as number) => #0)()",
        "(function <T>(this: T, { #0 }: any): number { return #1; })({ #0: #2 })",
        "(function #0() { return typeof #0; })().length",
        "(() => { if (1) { var #0: any = 1; } return #1; })()",
        "([#0] = [#1])[0]",
        "({ #0 } = { #0: #1 }).#0",
        "(0, { #0 = #1 } = {} as any, #0)",
        "`${#1}\n%show a\n`.length",
        "tag`x${#1}`",
        "(typeof #0 + typeof nowhere).length",
        "new (class { #0 = #1; m?(): void; })().#0",
        "new (class { constructor(public #0: number) {} })(#1).#0",
        "({ get #0(): number { return #1; } }).#0",
        "(receiver() ?? #1)",
        "(/[/`]%/.test('%') ? #1 : #2)",
      ],
      [name, tie("expression"), tie("expression")],
    ),
  ),
  statement: fc.oneof(
    { maxDepth: 2 },
    fill(
      [
        "log(#1)",
        "log(#1);",
        "#0 = #1",
        "#0 += await #1;",
        "log(#1) as void",
        "type T = 1",
        "interface I { #0: 1 }",
        "// %not a magic",
        "log`#0`",
      ],
      [name, tie("expression")],
    ),
    fill(
      [
        ";{ let #0: number = 3\n#3\n}",
        "if (#1) log(#2)\nelse log(0)",
        "for (let #0 = 0, n = 0; n < 2; n++) {\n#3\n}",
        "for (const n of [#1]) log(n)",
        "try { throw #1 } catch (#0: any) {\n#3\n}",
        "switch (1) { case 1: let #0 = 2\n#3\n}",
        "#0: { log(#1); break #0 }",
        ";{ enum E { #0 = 4, z }\nlog(E.#0 + E.z) }",
        ";{ abstract class C { static #0 = id(2); declare x: 1; abstract m(): void }\nlog(C.#0) }",
        ";await (async function () {\n#3\n})()",
      ],
      [name, tie("expression"), tie("expression"), tie("statement")],
    ),
  ),
}));

const SETUP = `let a = 1, b = 2, show = 3, value = 4; const logged: unknown[] = [];
function log(x: unknown) { logged.push(x); } const id = <T,>(x: T) => x; const tag = (_: unknown, x: number) => x;
function receiver(this: any) { return this; }`;

test("valid TypeScript means the same in cells as when tsc compiles it whole", async () => {
  const folder = temporaryFolder();
  const cell = fc.array(statement, { minLength: 1, maxLength: 4 }).map((statements) => statements.join("\n"));
  await fc.assert(
    fc.asyncProperty(
      fc.array(cell, { minLength: 1, maxLength: 3 }),
      fc.boolean(),
      async (cells, isOneCell) => {
        const all = [SETUP, ...cells];
        const { outputText, diagnostics } = ts.transpileModule(
          `async function main() {${all.join("\n;")}\n;return [logged, a, b, show, value]; }`,
          {
            compilerOptions: { target: ts.ScriptTarget.ES2022 },
            reportDiagnostics: true,
          },
        );
        expect(diagnostics.map(({ messageText }) => messageText)).toEqual([]);
        const expected = await AsyncFunction(`"use strict";${outputText};return main()`)();
        const actual = await new TestNotebook(folder).runAll(
          ...(isOneCell ? [all.join("\n;")] : all),
          "[logged, a, b, show, value]",
        );
        expect(actual).toEqual(expected);
      },
    ),
    { seed, numRuns: 300 * scale },
  );
});
