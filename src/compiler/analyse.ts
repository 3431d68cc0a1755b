// One walk over a cell or a file finds every use of a name from its top level or beyond, and what each
// function is made of.
import ts from "typescript";
import { boundNames, hoistedNames, isTypeOnly, lexicalNames, modifiersOf } from "./declarations.js";
import { errorAt } from "./parse.js";
import { isReference, isWritten, tokenOf } from "./tokens.js";

const { SyntaxKind } = ts;

/** A function or a class. */
export interface Unit {
  readonly node: ts.FunctionLikeDeclaration | ts.ClassLikeDeclaration;
  readonly parent: Unit | undefined;
  readonly depth: number;
  /** Its range in `Analysis.tokens`. */
  readonly firstToken: number;
  endToken: number;
  captures: boolean;
  changesHiddenState: boolean;
}

export interface Reference {
  readonly node: ts.Identifier;
  /** The innermost function or class that it is in. */
  readonly unit: Unit | undefined;
  /** The index of the top-level statement that it is in. */
  readonly statement: number;
  /** It is within the `@modifier(...)` of a top-level function. */
  readonly inModifier: boolean;
}

export interface Analysis {
  readonly references: readonly Reference[];
  readonly units: readonly Unit[];
  /** The code without its comments, spacing and types. */
  readonly tokens: readonly (string | number)[];
  /** Each `import.meta`, and the keyword of each `import()`. */
  readonly importUses: readonly ts.Node[];
  /** What the top level awaits, or loops over with `for await`. */
  readonly awaited: readonly ts.Expression[];
  /** JavaScript that is newer than the oldest Node that we run on. */
  readonly tooNew: readonly ts.Node[];
}

interface Scope {
  readonly names: readonly string[];
  readonly depth: number;
  readonly parent: Scope | undefined;
}

export function analyse(file: ts.SourceFile): Analysis {
  const references: Reference[] = [];
  const units: Unit[] = [];
  const tokens: (string | number)[] = [];
  const importUses: ts.Node[] = [];
  const awaited: ts.Expression[] = [];
  const tooNew: ts.Node[] = [];
  let scope: Scope | undefined;
  let unit: Unit | undefined;
  let statement = 0;
  let inModifier = false;

  const within = (names: readonly string[], walk: () => void): void => {
    const parent = scope;
    if (names.length > 0) scope = { names, parent, depth: unit?.depth ?? 0 };
    walk();
    scope = parent;
  };
  const visitChildren = (node: ts.Node): void => ts.forEachChild(node, visit);

  const refer = (node: ts.Identifier): void => {
    let declaring = scope;
    while (declaring && !declaring.names.includes(node.text)) declaring = declaring.parent;
    if (!declaring) references.push({ node, unit, statement, inModifier });
    else
      for (let inner = unit; inner && inner.depth > declaring.depth; inner = inner.parent) {
        inner.captures = true;
        inner.changesHiddenState ||= isWritten(node);
      }
  };

  const visitUnit = (node: Unit["node"], walk: () => void): void => {
    const own = (unit = {
      node,
      parent: unit,
      depth: (unit?.depth ?? 0) + 1,
      firstToken: tokens.length,
      endToken: 0,
      captures: false,
      changesHiddenState: false,
    });
    units.push(own);
    walk();
    own.endToken = tokens.length;
    unit = own.parent;
  };

  const visitFunction = (node: ts.FunctionLikeDeclaration): void => {
    const { name, body, parameters } = node;
    if (name && !ts.isFunctionExpression(node) && !ts.isFunctionDeclaration(node)) visit(name);
    visitUnit(node, () => {
      const names = parameters.flatMap((parameter) => boundNames(parameter.name));
      if (!ts.isArrowFunction(node)) names.push("arguments");
      if (name && ts.isFunctionExpression(node)) names.push(name.getText());
      const isAsync = modifiersOf(node).some(({ kind }) => kind === SyntaxKind.AsyncKeyword);
      tokens.push(ts.isArrowFunction(node) ? "=>" : "f", +isAsync, +!!node.asteriskToken);
      within(names, () => {
        parameters.forEach(visit);
        if (body) within(hoistedNames(body), () => visit(body));
      });
    });
  };

  const visitDecorator = (node: ts.Decorator): void => {
    const owner = node.parent;
    if (!ts.isFunctionDeclaration(owner) && !ts.isVariableStatement(owner)) {
      return void tooNew.push(ts.findAncestor(owner, ts.isClassLike) ?? owner);
    }
    if (owner.parent !== file) throw errorAt(node, "A modifier can only stand above a top-level function.");
    inModifier = true;
    visit(node.expression);
    inModifier = false;
  };

  function visit(node: ts.Node): void {
    if (ts.isIdentifier(node)) {
      tokens.push(`#${node.text}`);
      if (isReference(node)) refer(node);
      return;
    }
    if (ts.isAssertionExpression(node) || ts.isSatisfiesExpression(node) || ts.isNonNullExpression(node))
      return visit(node.expression);
    if (isTypeOnly(node) || ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return;
    tokens.push(tokenOf(node));
    if (ts.isFunctionLike(node)) {
      modifiersOf(node).forEach(visit);
      visitFunction(node as ts.FunctionLikeDeclaration);
    } else if (ts.isClassLike(node)) {
      visitUnit(node, () => within(node.name ? [node.name.text] : [], () => visitChildren(node)));
    } else if (ts.isDecorator(node)) {
      visitDecorator(node);
    } else {
      noteSpecial(node);
      within(namesScopedBy(node), () => visitChildren(node));
    }
    tokens.push(")");
  }

  const noteSpecial = (node: ts.Node): void => {
    if (
      node.kind === SyntaxKind.ImportKeyword ||
      (ts.isMetaProperty(node) && node.keywordToken === SyntaxKind.ImportKeyword)
    ) {
      importUses.push(node);
    } else if (node.kind === SyntaxKind.ThisKeyword || node.kind === SyntaxKind.SuperKeyword) {
      for (let inner = unit; inner && ts.isArrowFunction(inner.node); inner = inner.parent)
        inner.captures = true;
      const isPrivate =
        ts.isPropertyAccessExpression(node.parent) && ts.isPrivateIdentifier(node.parent.name);
      if (isPrivate && unit && !ts.isConstructorDeclaration(unit.node) && isWritten(node))
        for (let inner: Unit | undefined = unit; inner; inner = inner.parent)
          inner.changesHiddenState ||= ts.isClassLike(inner.node);
    } else if (ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && node.awaitModifier)) {
      if (!unit) awaited.push(node.expression);
    } else if (node.kind === SyntaxKind.AccessorKeyword) {
      tooNew.push(node.parent.parent);
    } else if (ts.isVariableDeclarationList(node) && node.flags & ts.NodeFlags.Using) {
      const block = ts.findAncestor(node, ts.isBlock);
      if (!block)
        throw errorAt(
          node,
          "`using` needs a block, at whose end the value is disposed of. Put it inside { }.",
        );
      tooNew.push(block);
    }
  };

  file.statements.forEach((node, index) => {
    statement = index;
    visit(node);
  });
  return { references, units, tokens, importUses, awaited, tooNew };
}

const NO_NAMES: readonly string[] = [];

function namesScopedBy(node: ts.Node): readonly string[] {
  switch (node.kind) {
    case SyntaxKind.Block:
    case SyntaxKind.ModuleBlock:
      return (node as ts.Block).statements.flatMap(lexicalNames);
    case SyntaxKind.ClassStaticBlockDeclaration:
      return hoistedNames((node as ts.ClassStaticBlockDeclaration).body);
    case SyntaxKind.CaseBlock:
      return (node as ts.CaseBlock).clauses.flatMap((clause) => clause.statements.flatMap(lexicalNames));
    case SyntaxKind.ForStatement:
    case SyntaxKind.ForInStatement:
    case SyntaxKind.ForOfStatement: {
      const { initializer } = node as ts.ForStatement;
      return initializer ? lexicalNames(initializer) : NO_NAMES;
    }
    case SyntaxKind.CatchClause: {
      const { variableDeclaration } = node as ts.CatchClause;
      return variableDeclaration ? boundNames(variableDeclaration.name) : NO_NAMES;
    }
    default:
      return NO_NAMES;
  }
}
