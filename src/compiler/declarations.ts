// Which names a piece of syntax declares.
import ts from "typescript";

export const modifiersOf = (node: ts.Node): readonly ts.ModifierLike[] =>
  (node as { modifiers?: readonly ts.ModifierLike[] }).modifiers ?? [];

export const hasModifier = (node: ts.Node, kind: ts.SyntaxKind): boolean =>
  modifiersOf(node).some((modifier) => modifier.kind === kind);

/** It has no effect when the code runs. */
export function isTypeOnly(node: ts.Node): boolean {
  if (ts.isExpressionWithTypeArguments(node)) return false;
  if (ts.isTypeNode(node)) return true;
  switch (node.kind) {
    case ts.SyntaxKind.TypeParameter:
    case ts.SyntaxKind.InterfaceDeclaration:
    case ts.SyntaxKind.TypeAliasDeclaration:
    case ts.SyntaxKind.IndexSignature:
      return true;
    case ts.SyntaxKind.HeritageClause:
      return (node as ts.HeritageClause).token === ts.SyntaxKind.ImplementsKeyword;
    default:
      return (
        (ts.isFunctionLike(node) && !(node as ts.FunctionDeclaration).body) ||
        hasModifier(node, ts.SyntaxKind.DeclareKeyword)
      );
  }
}

export function boundNames(name: ts.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) =>
    ts.isOmittedExpression(element) ? [] : boundNames(element.name),
  );
}

const isVar = (list: ts.VariableDeclarationList) => (list.flags & ts.NodeFlags.BlockScoped) === 0;
const listedNames = (list: ts.VariableDeclarationList) =>
  list.declarations.flatMap(({ name }) => boundNames(name));

/** What a statement, or the head of a loop, declares for the block that it is in. */
export function lexicalNames(node: ts.Node): string[] {
  if (isTypeOnly(node)) return [];
  if (ts.isVariableStatement(node)) return lexicalNames(node.declarationList);
  if (ts.isVariableDeclarationList(node)) return isVar(node) ? [] : listedNames(node);
  const isNamed =
    ts.isFunctionDeclaration(node) ||
    ts.isClassDeclaration(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isModuleDeclaration(node);
  return isNamed && node.name ? [node.name.text] : [];
}

/** What `var` declares in or under a statement, for the function that it is in. */
export function hoistedNames(node: ts.Node, names: string[] = []): string[] {
  if (ts.isVariableDeclarationList(node)) {
    if (isVar(node) && !isTypeOnly(node.parent)) names.push(...listedNames(node));
  } else if (
    !ts.isExpression(node) &&
    !ts.isFunctionLike(node) &&
    !ts.isClassLike(node) &&
    !ts.isModuleDeclaration(node)
  ) {
    ts.forEachChild(node, (child) => void hoistedNames(child, names));
  }
  return names;
}

/** The names that an import declares, types included. `imported` is `*` for a namespace. */
export function importedBy({ importClause }: ts.ImportDeclaration) {
  const { name, namedBindings: named, phaseModifier } = importClause ?? {};
  const entry = (local: ts.Identifier, imported: string, isType = false) => ({
    local: local.text,
    imported,
    isType: isType || phaseModifier === ts.SyntaxKind.TypeKeyword,
  });
  const names = name ? [entry(name, "default")] : [];
  if (named && ts.isNamespaceImport(named)) return [...names, entry(named.name, "*")];
  for (const each of named?.elements ?? [])
    names.push(entry(each.name, (each.propertyName ?? each.name).text, each.isTypeOnly));
  return names;
}

/** `root` and every node under it, in source order. */
export function descendants(root: ts.Node, found: ts.Node[] = []): ts.Node[] {
  found.push(root);
  ts.forEachChild(root, (child) => void descendants(child, found));
  return found;
}

export type FunctionSyntax = ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction;

export function unwrapped(expression: ts.Expression): ts.Expression {
  let inner = expression;
  while (
    ts.isParenthesizedExpression(inner) ||
    ts.isAssertionExpression(inner) ||
    ts.isSatisfiesExpression(inner) ||
    ts.isNonNullExpression(inner)
  ) {
    inner = inner.expression;
  }
  return inner;
}

/** The functions that a top-level statement defines: declared, or bound to a `const`. */
export function definedFunctions(statement: ts.Statement): { name: ts.Identifier; syntax: FunctionSyntax }[] {
  if (ts.isFunctionDeclaration(statement))
    return statement.name && statement.body ? [{ name: statement.name, syntax: statement }] : [];
  if (!ts.isVariableStatement(statement) || !(statement.declarationList.flags & ts.NodeFlags.Const))
    return [];
  return statement.declarationList.declarations.flatMap(({ name, initializer }) => {
    const syntax = initializer && unwrapped(initializer);
    return ts.isIdentifier(name) && syntax && (ts.isArrowFunction(syntax) || ts.isFunctionExpression(syntax))
      ? [{ name, syntax }]
      : [];
  });
}

/** Running it only defines things: the code in its functions runs later, if at all. */
export function onlyDefines(statement: ts.Statement): boolean {
  if (ts.isClassDeclaration(statement)) {
    return statement.members.every(
      (member) =>
        ts.isFunctionLike(member) ||
        !(ts.isClassStaticBlockDeclaration(member) || hasModifier(member, ts.SyntaxKind.StaticKeyword)),
    );
  }
  if (ts.isVariableStatement(statement)) {
    return statement.declarationList.declarations.every(
      ({ initializer }) => !initializer || ts.isFunctionLike(unwrapped(initializer)),
    );
  }
  return ts.isFunctionDeclaration(statement);
}
