// Turns a source into a module of standard TypeScript. Text is only inserted, so positions map both ways.
import ts from "typescript";
import { definedFunctions, hasModifier, modifiersOf } from "../../../src/compiler/declarations.js";
import { parseLoosely, syntaxErrorsOf } from "../../../src/compiler/parse.js";
import { outlineOf } from "../outline.js";
import { AT_HAND, markOf, parameterKey, type SourceText } from "../protocol.js";
import { wordsOf } from "../source.js";

type Insertion = readonly [at: number, text: string];

export class Translation {
  readonly text: string;

  constructor(
    readonly source: SourceText,
    body: string,
    private readonly header: string,
    private readonly insertions: readonly Insertion[],
  ) {
    const pieces = insertions.map(([at, text], index) => text + body.slice(at, insertions[index + 1]?.[0]));
    this.text = header + body.slice(0, insertions[0]?.[0]) + pieces.join("");
  }

  positionOf(offset: number): number {
    const before = this.insertions.filter(([at]) => at < offset);
    return before.reduce((position, [, text]) => position + text.length, this.header.length + offset);
  }

  /** Nothing for a position in generated text. */
  offsetOf(position: number): number | undefined {
    let offset = position - this.header.length;
    for (const [at, text] of this.insertions) {
      if (offset < at) break;
      if (offset < at + text.length) return undefined;
      offset -= text.length;
    }
    return offset < 0 ? undefined : offset;
  }

  lineOf(position: number): number | undefined {
    const offset = this.offsetOf(position);
    return offset === undefined ? undefined : this.source.text.slice(0, offset).split("\n").length - 1;
  }
}

export function translate(source: SourceText, modifierNames: readonly string[]): Translation {
  const { kind, text, parameters, schemas } = source;
  if (kind === "summary") return new Translation(source, text, "export {};", []);
  const file = parseLoosely(text);
  const insertions: Insertion[] =
    kind !== "module" && isObject(text)
      ? [
          [0, "("],
          [text.length, ")"],
        ]
      : [];
  let body = text;
  for (const statement of file.statements) {
    const decorators = ts.isClassDeclaration(statement) ? [] : modifiersOf(statement).filter(ts.isDecorator);
    if (decorators[0] && decorators[0] === modifiersOf(statement)[0]) {
      insertions.push(...asCall(statement, decorators, modifierNames));
      for (const at of decorators.map((each) => each.getStart()))
        body = `${body.slice(0, at)} ${body.slice(at + 1)}`;
    }
    for (const { owner, name, type, initializer } of definedFunctions(statement).flatMap(
      ({ name: owner, syntax }) =>
        syntax.parameters.map(({ name, type, initializer }) => ({ owner, name, type, initializer })),
    )) {
      // In a draft no function is a node yet, so a parameter is taken for the node of its name.
      const schema = schemas?.get(
        kind === "draft" ? name.getText() : parameterKey(owner.text, name.getText()),
      );
      if (schema && type && /^(pl\.)?DataFrame$/.test(type.getText()))
        insertions.push([type.end, markOf(schema)]);
      const given = ts.isIdentifier(name) && !type && !initializer && parameters.get(name.text);
      // An arrow's one parameter may lack the parentheses that a type needs.
      if (given && !/^\s*(=>|\?)/.test(text.slice(name.end, name.end + 20)))
        insertions.push([name.end, `: ${given}`]);
    }
  }
  if (kind !== "draft" && /\b(mutate|applyTo)\s*\(/.test(text)) quoteTargets(file, insertions);
  return new Translation(
    source,
    body,
    headerOf(source, file),
    insertions.sort(([a], [b]) => a - b),
  );
}

/** A cell that is just `{ a: 1 }` is meant as an object. */
const isObject = (text: string) =>
  /^\s*\{/.test(text) &&
  text.trimEnd().endsWith("}") &&
  syntaxErrorsOf(parseLoosely(`(${text})`)).length === 0;

/** Links the names from outside, and exports all of its own. */
function headerOf({ links }: SourceText, file: ts.SourceFile): string {
  const { values, types, imports } = outlineOf(file);
  const statements = links.flatMap(({ name, gives, statement }) => {
    const isOwn = (gives === "type" || values.has(name)) && (gives === "value" || types.has(name));
    return isOwn || imports.has(name) ? [] : statement;
  });
  const exported = exportedNames(file);
  const own = [...new Set([...values, ...types])].filter((name) => name !== "" && !exported.has(name));
  if (file.text.includes("@")) statements.push(`import { modifiers as ƒmodifiers } from "${AT_HAND}";`);
  return `${statements.join("\n")}\nexport { ${own.join(", ")} };\n`;
}

function exportedNames(file: ts.SourceFile): Set<string> {
  const isExported = (statement: ts.Statement) =>
    hasModifier(statement, ts.SyntaxKind.ExportKeyword) &&
    !hasModifier(statement, ts.SyntaxKind.DefaultKeyword);
  const { values, types } = outlineOf({ statements: file.statements.filter(isExported) });
  const listed = file.statements
    .filter(ts.isExportDeclaration)
    .flatMap(({ exportClause }) =>
      exportClause && ts.isNamedExports(exportClause) ? exportClause.elements : [],
    );
  return new Set([...values, ...types, ...listed.map(({ name }) => name.text)]);
}

/** The checker passes over decorators on functions, so they become arguments, in a scope of the modifiers' names. */
function asCall(
  statement: ts.Statement,
  decorators: ts.Decorator[],
  modifierNames: readonly string[],
): Insertion[] {
  const { text } = statement.getSourceFile();
  const [start, end] = [decorators[0]!.getStart(), decorators.at(-1)!.end];
  const words = wordsOf(text.slice(start, end));
  const names = modifierNames.filter((name) => words.has(name)).join(", ");
  const documentation = /\/\*\*(?:(?!\*\/)[^])*\*\/\s*$/.exec(text.slice(statement.pos, start))?.[0] ?? "";
  return [
    [start, `;async () => { const { ${names} } = ƒmodifiers; ƒmodifiers.decorate(() => {},`],
    ...decorators.slice(1).map((each): Insertion => [each.getStart(), ","]),
    [end, `) };\n${documentation}`],
  ];
}

/** In `mutate` and `applyTo` a bare name means that node, as its name in quotes does. */
function quoteTargets(node: ts.Node, insertions: Insertion[]): void {
  const callee = ts.isCallExpression(node) && ts.isIdentifier(node.expression) ? node.expression.text : "";
  if (callee === "mutate" || callee === "applyTo") {
    const { arguments: all } = node as ts.CallExpression;
    const targets = (callee === "mutate" ? all : all.slice(0, 1)).filter(ts.isIdentifier);
    for (const target of targets) insertions.push([target.getStart(), '("'], [target.end, '" as any)']);
  }
  ts.forEachChild(node, (child) => quoteTargets(child, insertions));
}
