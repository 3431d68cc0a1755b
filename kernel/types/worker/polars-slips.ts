// Code that is well typed but does not mean what it says: JavaScript's logic takes any column for true.
import ts from "typescript";

export interface Slip {
  readonly start: number;
  readonly message: string;
}

const LOGIC = new Map([
  [ts.SyntaxKind.AmpersandAmpersandToken, "&& keeps only the second condition. Write a.and(b)"],
  [ts.SyntaxKind.BarBarToken, "|| keeps only the first condition. Write a.or(b)"],
]);

export function polarsSlips(file: ts.SourceFile, checker: ts.TypeChecker): Slip[] {
  const slips: Slip[] = [];
  // A variable may be tested for its presence, so only what a call has just made counts.
  const isCondition = (node: ts.Expression): boolean => {
    if (ts.isParenthesizedExpression(node)) return isCondition(node.expression);
    const symbol = ts.isCallExpression(node) ? checker.getTypeAtLocation(node).getSymbol() : undefined;
    const home = symbol?.declarations?.[0]?.getSourceFile().fileName;
    return (symbol?.name === "Expr" || symbol?.name === "Series") && !!home?.includes("/nodejs-polars/");
  };
  const visit = (node: ts.Node): void => {
    const advice = ts.isBinaryExpression(node)
      ? LOGIC.has(node.operatorToken.kind) && isCondition(node.left) && LOGIC.get(node.operatorToken.kind)
      : ts.isPrefixUnaryExpression(node) &&
        node.operator === ts.SyntaxKind.ExclamationToken &&
        isCondition(node.operand) &&
        "! always gives false. Write a.not()";
    if (advice) slips.push({ start: node.getStart(), message: `On polars' columns, ${advice}.` });
    ts.forEachChild(node, visit);
  };
  visit(file);
  return slips;
}
