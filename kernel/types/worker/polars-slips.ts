// Code that is well typed but does not mean what it says: JavaScript's logic takes any column for true.
import ts from "typescript";
import { didYouMean } from "../../../src/base/errors.js";

export interface Slip {
  readonly start: number;
  readonly message: string;
}

const LOGIC = new Map([
  [ts.SyntaxKind.AmpersandAmpersandToken, "&& keeps only the second condition. Write a.and(b)"],
  [ts.SyntaxKind.BarBarToken, "|| keeps only the first condition. Write a.or(b)"],
]);

function isOfPolars(type: ts.Type, ...names: string[]): boolean {
  if (type.isIntersection()) return type.types.some((part) => isOfPolars(part, ...names));
  const { name = "", declarations } = type.getSymbol() ?? {};
  return names.includes(name) && !!declarations?.[0]?.getSourceFile().fileName.includes("/nodejs-polars/");
}

export function polarsSlips(file: ts.SourceFile, checker: ts.TypeChecker): Slip[] {
  const slips: Slip[] = [];
  // A variable may be tested for its presence, so only what a call has just made counts.
  const isCondition = (node: ts.Expression): boolean => {
    if (ts.isParenthesizedExpression(node)) return isCondition(node.expression);
    return ts.isCallExpression(node) && isOfPolars(checker.getTypeAtLocation(node), "Expr", "Series");
  };
  /** To the compiler any name on a frame may be a column, but a column cannot be called. */
  const checkMethod = ({ expression, name }: ts.PropertyAccessExpression): void => {
    const type = checker.getTypeAtLocation(expression);
    if (!isOfPolars(type, "DataFrame") || checker.getPropertyOfType(type, name.text)) return;
    const advice = didYouMean(
      name.text,
      type.getProperties().map((each) => each.name),
    );
    slips.push({ start: name.getStart(), message: `A DataFrame has no method "${name.text}".${advice}` });
  };
  const visit = (node: ts.Node): void => {
    const advice = ts.isBinaryExpression(node)
      ? LOGIC.has(node.operatorToken.kind) && isCondition(node.left) && LOGIC.get(node.operatorToken.kind)
      : ts.isPrefixUnaryExpression(node) &&
        node.operator === ts.SyntaxKind.ExclamationToken &&
        isCondition(node.operand) &&
        "! always gives false. Write a.not()";
    if (advice) slips.push({ start: node.getStart(), message: `On polars' columns, ${advice}.` });
    if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression))
      checkMethod(node.expression);
    ts.forEachChild(node, visit);
  };
  visit(file);
  return slips;
}
