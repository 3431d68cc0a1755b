// A cell or a file as the export reads it: its top-level statements, and the names that each one uses.
import ts from "typescript";
import { analyse } from "../../src/compiler/analyse.js";
import {
  descendants,
  hoistedNames,
  importedBy,
  isTypeOnly,
  lexicalNames,
} from "../../src/compiler/declarations.js";
import { parseLoosely } from "../../src/compiler/parse.js";
import type { LiveModule } from "../flow/state.js";

export interface Use {
  readonly node: ts.Identifier;
  readonly isType: boolean;
  readonly inFunction: boolean;
  readonly inModifier: boolean;
}

export interface ImportedName {
  readonly specifier: string;
  readonly imported: string;
}

export class Origin {
  readonly file: ts.SourceFile;
  readonly imports = new Map<string, ImportedName>();
  /** The statements that declare each name, as a value or as a type. */
  readonly declarations = new Map<string, ts.Statement[]>();
  readonly #uses: Use[][];
  readonly #positions = new Map<ts.Node, number>();

  /** `rank` orders origins. A plain cell has no `module`. */
  constructor(
    source: string,
    label: string,
    readonly rank = 0,
    readonly module?: LiveModule,
  ) {
    this.file = parseLoosely(source.replace(/^\uFEFF?(#!.*)?/, "").replace(/\r\n?/g, "\n"), label);
    this.#uses = this.file.statements.map(typeUsesIn);
    for (const { node, statement, unit, inModifier } of analyse(this.file).references) {
      if (!isEnumMember(node))
        this.#uses[statement]!.push({ node, isType: false, inFunction: !!unit, inModifier });
    }
    this.file.statements.forEach((statement, position) => {
      this.#positions.set(statement, position);
      if (ts.isImportDeclaration(statement))
        for (const [local, name] of importsOf(statement)) this.imports.set(local, name);
      for (const name of declaredBy(statement))
        this.declarations.set(name, [...(this.declarations.get(name) ?? []), statement]);
    });
  }

  positionOf(node: ts.Node): number {
    return this.#positions.get(ts.findAncestor(node, ({ parent }) => parent === this.file)!)!;
  }

  usesIn(node: ts.Node): Use[] {
    return this.#uses[this.positionOf(node)]!.filter(
      (use) => use.node.pos >= node.pos && use.node.end <= node.end,
    );
  }

  /** The comments between the line of the previous statement and this one. */
  commentsAbove(node: ts.Node): string {
    const { text } = this.file;
    const start = node.pos === 0 ? 0 : this.endOfLine(node.pos);
    return text.slice(start, node.getStart()).trimStart();
  }

  commentAfter({ end }: ts.Node): string {
    return this.file.text.slice(end, this.endOfLine(end));
  }

  private endOfLine(position: number): number {
    const comments = ts.getTrailingCommentRanges(this.file.text, position) ?? [];
    return comments.findLast(({ pos }) => !this.file.text.startsWith("/**", pos))?.end ?? position;
  }
}

export function declaredBy(statement: ts.Statement): string[] {
  if (ts.isVariableStatement(statement) || !isTypeOnly(statement)) {
    if (ts.isImportEqualsDeclaration(statement)) return [statement.name.text];
    return [...lexicalNames(statement), ...hoistedNames(statement)];
  }
  const { name } = statement as ts.DeclarationStatement;
  return name && ts.isIdentifier(name) ? [name.text] : [];
}

export function importsOf(statement: ts.ImportDeclaration): [string, ImportedName][] {
  const specifier = (statement.moduleSpecifier as ts.StringLiteral).text;
  return importedBy(statement).map(({ local, imported }) => [local, { specifier, imported }]);
}

const locals = new WeakMap<ts.Node, Set<string>>();

/** Every name that is declared somewhere inside a top-level statement. */
export function localsIn(statement: ts.Node): ReadonlySet<string> {
  let names = locals.get(statement);
  if (names) return names;
  locals.set(statement, (names = new Set()));
  const own: ts.Node[] = declaringIdentifiers(statement);
  for (const node of descendants(statement)) {
    const isLocal =
      ts.isVariableDeclaration(node) || ts.isBindingElement(node)
        ? !own.includes(node.name)
        : node !== statement &&
          (ts.isParameter(node) ||
            ts.isFunctionExpression(node) ||
            ts.isFunctionDeclaration(node) ||
            declaresType(node));
    const { name } = node as ts.NamedDeclaration;
    if (isLocal && name && ts.isIdentifier(name)) names.add(name.text);
  }
  return names;
}

function typeUsesIn(statement: ts.Statement): Use[] {
  return descendants(statement).flatMap((node) => {
    const isHeritage =
      ts.isExpressionWithTypeArguments(node) &&
      (isTypeOnly(node.parent) || ts.isInterfaceDeclaration(node.parent.parent));
    let first: ts.Node | undefined = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isTypeQueryNode(node)
        ? node.exprName
        : isHeritage
          ? node.expression
          : undefined;
    while (first && (ts.isQualifiedName(first) || ts.isPropertyAccessExpression(first)))
      first = ts.isQualifiedName(first) ? first.left : first.expression;
    if (!first || !ts.isIdentifier(first) || ["const", "this"].includes(first.text)) return [];
    // A parameter `Row` hides the value of that name, and not the type.
    const { text } = first;
    const isHidden =
      localsIn(statement).has(text) &&
      (ts.isTypeQueryNode(node) ||
        descendants(statement).some(
          (inner) => inner !== statement && declaresType(inner) && inner.name?.getText() === text,
        ));
    return isHidden ? [] : [{ node: first, isType: true, inFunction: true, inModifier: false }];
  });
}

const declaresType = (node: ts.Node): node is ts.NamedDeclaration =>
  ts.isTypeParameterDeclaration(node) ||
  ts.isInterfaceDeclaration(node) ||
  ts.isTypeAliasDeclaration(node) ||
  ts.isClassLike(node) ||
  ts.isEnumDeclaration(node);

const isEnumMember = (node: ts.Identifier): boolean =>
  !!ts.findAncestor(node, ts.isEnumDeclaration)?.members.some(({ name }) => name.getText() === node.text);

/** The identifiers by which a top-level statement, or one declaration in it, names what it declares. */
export function declaringIdentifiers(node: ts.Node): ts.Identifier[] {
  if (ts.isIdentifier(node)) return [node];
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.flatMap(declaringIdentifiers);
  if (ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node))
    return [...node.elements].flatMap(declaringIdentifiers);
  const { name } = node as ts.NamedDeclaration;
  if (name) return declaringIdentifiers(name);
  const hoisted = hoistedNames(node);
  return descendants(node).flatMap((inner) =>
    ts.isVariableDeclaration(inner) && !ts.findAncestor(inner, ts.isFunctionLike)
      ? declaringIdentifiers(inner).filter(({ text }) => hoisted.includes(text))
      : [],
  );
}

/** The key that an identifier also stands for, in `{ a }`. */
export function shorthandKey(node: ts.Identifier): string | undefined {
  const { parent } = node;
  const isPattern = ts.isBindingElement(parent) && ts.isObjectBindingPattern(parent.parent);
  const isShort =
    ts.isShorthandPropertyAssignment(parent) || (isPattern && !parent.propertyName && !parent.dotDotDotToken);
  return isShort && parent.name === node ? node.text : undefined;
}
