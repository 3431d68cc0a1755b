// What a map says about one file.
import ts from "typescript";
import { definedFunctions, hasModifier, boundNames, modifiersOf } from "../compiler/declarations.js";
import { locationAt } from "../compiler/parse.js";
import { summaryOf, topComments } from "./comments.js";

export interface Definition {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly description: string;
}

export interface Outline {
  readonly description: string;
  /** What it exports, and its other nodes, in source order. */
  readonly definitions: readonly Definition[];
}

const MOST_NAMED = 4;

export function outlineOf(file: ts.SourceFile): Outline {
  const definitions = publicDefinitions(file);
  const comments = topComments(file).filter(({ isNotice }) => !isNotice);
  const own = comments.filter(({ isAttached }) => !isAttached);
  const candidates = [
    ...[...own.filter(({ isDoc }) => isDoc), ...own, ...comments].map(({ lines }) => summaryOf(lines)),
    definitions.length === 1 ? definitions[0]!.description : "",
  ];
  return { description: candidates.find(Boolean) ?? namesIn(file, definitions), definitions };
}

function namesIn(file: ts.SourceFile, definitions: readonly Definition[]): string {
  const all = definitions.length > 0 ? definitions.map(({ name }) => name) : file.statements.flatMap(namesOf);
  if (all.length === 0) return "No definitions";
  const more = all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : "";
  return `Defines ${all.slice(0, MOST_NAMED).join(", ")}${more}`;
}

function namesOf(statement: ts.Statement): string[] {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => boundNames(name));
  const { name } = statement as { name?: ts.Node };
  return name && ts.isIdentifier(name) ? [name.text] : [];
}

function publicDefinitions(file: ts.SourceFile): Definition[] {
  const listed = new Set(
    file.statements.filter(ts.isExportDeclaration).flatMap(({ exportClause, moduleSpecifier }) => {
      const isOwn = !moduleSpecifier && exportClause && ts.isNamedExports(exportClause);
      return isOwn ? exportClause.elements.map(({ propertyName, name }) => (propertyName ?? name).text) : [];
    }),
  );
  const found = new Map<string, Definition>();
  for (const statement of file.statements) {
    const isExported = hasModifier(statement, ts.SyntaxKind.ExportKeyword);
    const isFunction = ts.isFunctionDeclaration(statement) || definedFunctions(statement).length > 0;
    for (const name of namesOf(statement)) {
      if (name.startsWith("_") || !(isExported || isFunction || listed.has(name))) continue;
      // Overloads are one definition.
      const earlier = found.get(name);
      found.set(name, {
        name,
        start: earlier?.start ?? locationAt(file, statement.getStart()).line,
        end: locationAt(file, statement.end).line,
        description: earlier?.description || docSummary(statement, file.text),
      });
    }
  }
  return [...found.values()];
}

function docSummary(statement: ts.Statement, text: string): string {
  const doc = [statement.pos, ...modifiersOf(statement).map(({ end }) => end)]
    .flatMap((position) => ts.getLeadingCommentRanges(text, position) ?? [])
    .findLast(
      ({ pos, end }) => text.startsWith("/**", pos) && !/^[ \t]*\r?\n[ \t]*\r?\n/.test(text.slice(end)),
    );
  const inner = doc ? text.slice(doc.pos + 3, doc.end - 2) : "";
  return summaryOf(inner.replace(/^[ \t]*\* ?/gm, "").split(/\r\n?|\n/));
}
