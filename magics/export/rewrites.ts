// Changes to a file's text on its way into a cell.
import ts from "typescript";
import { descendants } from "../../src/compiler/declarations.js";
import { Edits } from "../../src/compiler/edits.js";
import { parseLoosely } from "../../src/compiler/parse.js";
import { isStep } from "./linker.js";
import { declaringIdentifiers, Origin, shorthandKey } from "./origin.js";
import { isSpecifier, rebased } from "./paths.js";

/** `const f = decorate(() => …, m)` is a node in a file. In a cell it has to be `const f = () => …; decorate(f, m)`. */
export function withFunctionsBare(code: string): string {
  const edits = new Edits();
  for (const statement of parseLoosely(code).statements.filter(ts.isVariableStatement)) {
    const { declarations } = statement.declarationList;
    const { name, initializer } = declarations[0]!;
    let [inner, calls] = [initializer, ""];
    while (
      inner &&
      ts.isCallExpression(inner) &&
      /^(decorate|declareParameters)$/.test(inner.expression.getText())
    ) {
      const [first] = inner.arguments;
      calls = `\n${inner.expression.getText()}(${name.getText()}${code.slice(first?.end, inner.end)};${calls}`;
      inner = first;
    }
    const isFunction = inner && (ts.isArrowFunction(inner) || ts.isFunctionExpression(inner));
    if (calls && isFunction && declarations.length === 1)
      edits.replace(initializer!.getStart(), statement.end, `${inner!.getText()};${calls}`);
  }
  return edits.applyTo(code);
}

export function renamed(origin: Origin, node: ts.Node, names: ReadonlyMap<string, string>): string {
  const edits = new Edits();
  const start = node.getStart();
  const own = ts.isSourceFile(node.parent) ? declaringIdentifiers(node) : [];
  for (const identifier of [...own, ...origin.usesIn(node).map((use) => use.node)]) {
    const name = names.get(identifier.text);
    const key = shorthandKey(identifier);
    if (name)
      edits.replace(identifier.getStart() - start, identifier.end - start, key ? `${key}: ${name}` : name);
  }
  for (const call of descendants(node).filter(isNeedless)) {
    edits.replace(call.getStart() - start, call.arguments[0]!.getStart() - start, "");
    edits.replace(call.arguments[0]!.end - start, call.end - start, "");
  }
  return edits.applyTo(node.getText());
}

/** A `declareParameters` around a step that says no more than a cell reads from the step's source. */
export function isNeedless(node: ts.Node): node is ts.CallExpression {
  if (!ts.isCallExpression(node) || node.expression.getText() !== "declareParameters") return false;
  const [fn, , name] = node.arguments;
  return !!fn && isStep(node) && (!name || name.getText().slice(1, -1) === fn.getText());
}

export function withImportsFrom(code: string, from: string, to: string): string {
  if (from === to) return code;
  const edits = new Edits();
  for (const node of descendants(new Origin(code, "cell").file).filter(ts.isStringLiteral)) {
    if (isSpecifier(node))
      edits.replace(node.getStart(), node.end, JSON.stringify(rebased(node.text, from, to)));
  }
  return edits.applyTo(code);
}
