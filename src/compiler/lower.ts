// Most TypeScript only needs its types erased. The rest (enums, namespaces, parameter properties, class
// decorators, `using`) is rewritten here by the real compiler, one statement at a time, on the same lines.
import { decode } from "@jridgewell/sourcemap-codec";
import ts from "typescript";
import { descendants } from "./declarations.js";
import { Edits } from "./edits.js";
import { parseLoosely } from "./parse.js";

const COMPILER_OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ESNext,
  moduleDetection: ts.ModuleDetectionKind.Legacy,
  verbatimModuleSyntax: true,
  removeComments: true,
  sourceMap: true,
  newLine: ts.NewLineKind.LineFeed,
};

export function lower(file: ts.SourceFile, nodes: readonly ts.Node[]): string {
  const edits = new Edits();
  const transpiled = new Set<ts.Node>();
  for (const node of nodes) {
    if (ts.isTypeAssertionExpression(node)) {
      const startsStatement = startsListedStatement(node);
      edits.replace(node.getStart(), node.expression.pos, startsStatement ? ";(" : "(");
      edits.insert(node.end, ")");
    } else if (ts.isImportEqualsDeclaration(node)) {
      const { moduleReference: target, name } = node;
      const value = ts.isExternalModuleReference(target)
        ? `require(${target.expression.getText()})`
        : target.getText();
      edits.replace(node.getStart(), node.end, node.isTypeOnly ? ";" : `const ${name.text} = ${value};`);
    } else {
      transpiled.add(ts.isBlock(node) ? node : (ts.findAncestor(node, ts.isStatement) ?? node));
    }
  }
  for (const node of transpiled) {
    const text = transpile(node.getText());
    edits.replace(node.getStart(), node.end, ts.isBlock(node) ? `{${text}}` : text);
  }
  return edits.applyTo(file.text);
}

/** Text that starts with a parenthesis would, in this place, continue the statement before it. */
export function startsListedStatement(node: ts.Node): boolean {
  const start = node.getStart();
  let outer = node;
  while (!ts.isExpressionStatement(outer) && outer.parent?.pos === node.pos) outer = outer.parent;
  return ts.isExpressionStatement(outer) && outer.getStart() === start && "statements" in outer.parent;
}

function transpile(source: string): string {
  const { outputText, sourceMapText } = ts.transpileModule(source, { compilerOptions: COMPILER_OPTIONS });
  const output = outputText
    .replace(/^"use strict";/, "")
    .replace(/(\nexport \{\};)?\n?\/\/# sourceMappingURL=.*$/, "");
  const mappings = decode((JSON.parse(sourceMapText ?? "") as { mappings: string }).mappings);
  const literals = multilineLiterals(output);
  let result = "";
  let line = 0;
  let offset = 0;
  output.split("\n").forEach((text, index) => {
    const isInLiteral = literals.some((literal) => literal.getStart() < offset && offset < literal.end);
    const breaks = isInLiteral ? 1 : Math.max(0, (mappings[index]?.[0]?.[2] ?? line) - line);
    result += (breaks > 0 ? "\n".repeat(breaks) : " ") + text;
    line += breaks;
    offset += text.length + 1;
  });
  return result;
}

function multilineLiterals(code: string): ts.Node[] {
  return descendants(parseLoosely(code)).filter(
    (node) => (ts.isTemplateLiteralToken(node) || ts.isStringLiteral(node)) && node.getText().includes("\n"),
  );
}
