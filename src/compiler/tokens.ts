// What one node of the syntax tree means, apart from its children.
import ts from "typescript";

const { SyntaxKind } = ts;

const MUTATING_METHODS = new Set(
  "push pop shift unshift splice sort reverse fill copyWithin set add delete clear append extend scatter insertAtIdx replaceAtIdx".split(
    " ",
  ),
);

/** A token for the node itself. Nodes that behave differently differ in it or in their children's tokens. */
export function tokenOf(node: ts.Node): string | number {
  switch (node.kind) {
    case SyntaxKind.StringLiteral:
    case SyntaxKind.NumericLiteral:
    case SyntaxKind.BigIntLiteral:
    case SyntaxKind.RegularExpressionLiteral:
    case SyntaxKind.PrivateIdentifier:
      return node.kind + JSON.stringify((node as ts.LiteralLikeNode).text);
    case SyntaxKind.NoSubstitutionTemplateLiteral:
    case SyntaxKind.TemplateHead:
    case SyntaxKind.TemplateMiddle:
    case SyntaxKind.TemplateTail:
      return node.kind + JSON.stringify((node as ts.TemplateLiteralLikeNode).rawText);
    case SyntaxKind.PrefixUnaryExpression:
    case SyntaxKind.PostfixUnaryExpression:
      return `${node.kind}:${(node as ts.PrefixUnaryExpression).operator}`;
    case SyntaxKind.VariableDeclarationList:
      return `${node.kind}:${node.flags & ts.NodeFlags.BlockScoped}`;
    case SyntaxKind.BindingElement:
      return `${node.kind}:${+!!(node as ts.BindingElement).initializer}`;
    case SyntaxKind.ForStatement:
      return `${node.kind}:${+!!(node as ts.ForStatement).initializer}${+!!(node as ts.ForStatement).condition}`;
    default:
      return node.kind;
  }
}

/** It stands for a variable, rather than declaring one or naming a property or a label. */
export function isReference(node: ts.Identifier): boolean {
  const parent = node.parent as ts.Node & { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node };
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  return (
    parent.name !== node &&
    parent.propertyName !== node &&
    parent.label !== node &&
    !ts.isQualifiedName(parent)
  );
}

/** The outermost expression that is `node` with nothing but types and parentheses around it. */
export function withWrappers(node: ts.Node, { parentheses = true } = {}): ts.Node {
  let outer = node;
  const wraps = (parent: ts.Node) =>
    (parentheses && ts.isParenthesizedExpression(parent)) ||
    ts.isNonNullExpression(parent) ||
    ts.isAssertionExpression(parent) ||
    ts.isSatisfiesExpression(parent);
  while (wraps(outer.parent)) outer = outer.parent;
  return outer;
}

/** The code assigns to the variable or to something in it, or calls a method that is known to change it. */
export const isWritten = (reference: ts.Node): boolean => isChanged(withMembers(reference));

/** Of a write: it is a statement of its own, so the code learns nothing from it. */
export function isBlindWrite(reference: ts.Node): boolean {
  const write = withWrappers(withMembers(reference).parent);
  const { parent } = write;
  const isDropped =
    ts.isBinaryExpression(parent) &&
    parent.operatorToken.kind === SyntaxKind.CommaToken &&
    parent.left === write;
  return isDropped || ts.isExpressionStatement(parent) || ts.isVoidExpression(parent);
}

function withMembers(reference: ts.Node): ts.Node {
  let target = withWrappers(reference);
  while (
    (ts.isPropertyAccessExpression(target.parent) || ts.isElementAccessExpression(target.parent)) &&
    target.parent.expression === target
  ) {
    target = withWrappers(target.parent);
  }
  return target;
}

/** It is assigned to, alone or within a pattern such as `[a, b] = [b, a]`. */
function isAssigned(target: ts.Node): boolean {
  const { parent } = target;
  if (ts.isBinaryExpression(parent)) return parent.left === target && isAssignment(parent);
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === target;
  const isInPattern =
    ts.isArrayLiteralExpression(parent) ||
    ts.isObjectLiteralExpression(parent) ||
    ts.isSpreadElement(parent) ||
    ts.isSpreadAssignment(parent) ||
    (ts.isShorthandPropertyAssignment(parent) && parent.name === target) ||
    (ts.isPropertyAssignment(parent) && parent.initializer === target);
  return isInPattern && isAssigned(parent);
}

function isChanged(target: ts.Node): boolean {
  const { parent } = target;
  if (isAssigned(target)) return true;
  if (ts.isCallExpression(parent)) {
    return (
      parent.expression === target &&
      ts.isPropertyAccessExpression(target) &&
      MUTATING_METHODS.has(target.name.text)
    );
  }
  const { operator } = parent as ts.PrefixUnaryExpression;
  return (
    operator === SyntaxKind.PlusPlusToken ||
    operator === SyntaxKind.MinusMinusToken ||
    ts.isDeleteExpression(parent)
  );
}

export function isAssignment(node: ts.Node): boolean {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment;
}

/** `process.env.X` and `globalThis.x` are variables in all but syntax. Any other built-in is just its name. */
export const builtInPath = (reference: ts.Identifier): string => pathFrom(reference.text, reference);

/** Likewise, for a name that stands for the built-in `start`. */
export function pathFrom(start: string, reference: ts.Identifier): string {
  let path = start;
  let outer = withWrappers(reference);
  while (path === "globalThis" || path === "process" || path === "process.env") {
    const { parent } = outer;
    const key = ts.isPropertyAccessExpression(parent)
      ? parent.name
      : ts.isElementAccessExpression(parent)
        ? parent.argumentExpression
        : undefined;
    const isFixedKey = key && (ts.isPropertyAccessExpression(parent) || ts.isStringLiteralLike(key));
    if (!isFixedKey) break;
    path += `.${(key as ts.Identifier).text}`;
    outer = withWrappers(parent);
  }
  return path;
}
