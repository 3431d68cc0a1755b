// The module that a `%%mutate` cell is short for. Its head goes on the magic's line, so the others keep their numbers.
import ts from "typescript";
import { CellflowError } from "../../src/base/errors.js";
import { analyse } from "../../src/compiler/analyse.js";
import { hoistedNames, importedBy, lexicalNames } from "../../src/compiler/declarations.js";
import { Edits } from "../../src/compiler/edits.js";
import {
  errorAt,
  parse,
  parseLoosely,
  refusingDeepNesting,
  syntaxErrorsOf,
} from "../../src/compiler/parse.js";

export interface Mutator {
  /** The cell, with the magic's line left blank. */
  readonly body: string;
  readonly line: number;
  readonly label: string;
  readonly name: string;
  readonly targets: readonly string[];
  isDependency(name: string): boolean;
}

export function mutatorSource({ body, line, label, name, targets, isDependency }: Mutator): string {
  const file = refusingDeepNesting(label, () => parse(asObjectIfItIsOne(body), label));
  const last = file.statements.findLast((statement) => !ts.isEmptyStatement(statement));
  if (!last)
    throw new CellflowError(
      `The mutation is empty. Write its new value below the magic, with \`it\` for the old one.`,
    );
  if (!ts.isExpressionStatement(last) && !ts.isReturnStatement(last)) {
    throw errorAt(
      last,
      "A mutation has to end in an expression, which is the new value. To keep a value that was changed in place, end in `it`.",
    );
  }
  const imports = file.statements.filter(ts.isImportDeclaration);
  const declared = new Set([
    ...file.statements.flatMap((statement) => [...lexicalNames(statement), ...hoistedNames(statement)]),
    ...imports.flatMap(importedBy).map(({ local }) => local),
  ]);
  const { references } = refusingDeepNesting(label, () => analyse(file));
  const used = [...new Set(references.map(({ node }) => node.text))].filter((each) => !declared.has(each));

  const edits = new Edits();
  for (const statement of imports) edits.replace(statement.getStart(), statement.end, "");
  if (ts.isExpressionStatement(last))
    edits.insert(last.getStart(), needsSemicolon(file, last) ? ";return " : "return ");
  const lines = edits.applyTo(file.text).trimEnd().split("\n");
  const [above, below] = [lines.slice(0, line - 1), lines.slice(line)];

  const mutator = (own: readonly string[]): string => {
    const [target = ""] = own;
    const namesTarget = used.includes(target);
    const old = namesTarget && !used.includes("it") ? target : declared.has("it") ? "old" : "it";
    const dependencies = used.filter((each) => each !== "it" && each !== target && isDependency(each));
    const placements = own.map(
      (each) => `applyTo(${JSON.stringify(each)}).onOutput(${JSON.stringify(each)})`,
    );
    const alias = namesTarget && old !== target ? ` const ${target} = it;` : "";
    const head = `@mutate(${placements.join(", ")}) ${awaits(file) ? "async " : ""}function ${name}(${[old, ...dependencies].join(", ")}) {${alias}`;
    return [head, ...below, "}"].join("\n");
  };
  // A target that the body names is the old value in its own step, and a dependency in the others.
  const groups = targets.some((target) => used.includes(target))
    ? targets.map((target) => [target])
    : [targets];
  const importLines = imports
    .map(
      (statement) =>
        `${statement
          .getText()
          .replace(/\s*(\/\/.*)?\n\s*/g, " ")
          .replace(/;?$/, ";")} `,
    )
    .join("");
  return [...above, importLines + groups.map(mutator).join("\n")].join("\n");
}

function asObjectIfItIsOne(body: string): string {
  const wrapped = body.replace(/^(\s*)(\{[^]*\})(\s*)$/, "$1($2)$3");
  return syntaxErrorsOf(parseLoosely(wrapped)).length === 0 ? wrapped : body;
}

/** `return` on the line of a statement that lacks its semicolon would not parse. */
function needsSemicolon(file: ts.SourceFile, last: ts.Statement): boolean {
  return file.statements[0] !== last && !/[;\n]/.test(file.text.slice(last.pos - 1, last.getStart()));
}

function awaits(node: ts.Node): boolean {
  if (ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && node.awaitModifier)) return true;
  return !ts.isFunctionLike(node) && !!ts.forEachChild(node, awaits);
}
