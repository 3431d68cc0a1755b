// What a top-level statement declares, uses and may change, as far as its syntax tells.
import ts from "typescript";
import { analyse } from "../../src/compiler/analyse.js";
import {
  definedFunctions,
  descendants,
  hoistedNames,
  importedBy,
  lexicalNames,
  onlyDefines,
} from "../../src/compiler/declarations.js";
import { parse } from "../../src/compiler/parse.js";
import { isWritten } from "../../src/compiler/tokens.js";

export interface Statement {
  /** Its place in the source, with the comments above it. */
  readonly start: number;
  readonly end: number;
  /** Variables, types and imports. */
  readonly declares: readonly string[];
  /** Those of `declares` whose values code elsewhere could change in place. */
  readonly objects: readonly string[];
  readonly uses: ReadonlySet<string>;
  readonly writes: ReadonlySet<string>;
  /** Names that a module's function may ask for: its parameters, and texts as in `source("rate")`. */
  readonly asksFor: ReadonlySet<string>;
  /** It may call the functions that it names. */
  readonly runsCode: boolean;
  /** It sets up the process for all that follows, as `process.env.TZ = "UTC"` and `import "dotenv/config"` do. */
  readonly isSetUp: boolean;
}

const SET_UP_CALL = /^(process\.(chdir|loadEnvFile)|pl\.Config\b.*|dotenv\.config)$/;
const SHARED = ["process", "globalThis", "global"];

export function statementsOf(source: string, label: string): Statement[] {
  const file = parse(source, label);
  const references = file.statements.map((): ts.Identifier[] => []);
  for (const { node, statement } of analyse(file).references) references[statement]?.push(node);
  return file.statements.map((statement, index) => {
    const own = references[index] ?? [];
    const uses = new Set(own.map(({ text }) => text));
    const writes = new Set(own.filter(isWritten).map(({ text }) => text));
    const asksFor = new Set<string>();
    let setsUp = SHARED.some((name) => writes.has(name));
    for (const node of descendants(statement)) {
      if (ts.isIdentifier(node) && ts.findAncestor(node, ts.isTypeNode)) uses.add(node.text);
      if (ts.isIdentifier(node) && isParameterOf(statement, node)) asksFor.add(node.text);
      if (ts.isStringLiteralLike(node)) asksFor.add(node.text);
      if (ts.isCallExpression(node)) setsUp ||= SET_UP_CALL.test(node.expression.getText());
    }
    const variables = [...lexicalNames(statement), ...hoistedNames(statement)];
    const runsCode = !onlyDefines(statement);
    const lineEnd = statement.pos === 0 ? 0 : source.indexOf("\n", statement.pos);
    return {
      start: lineEnd < 0 ? statement.getStart() : Math.min(lineEnd, statement.getStart()),
      end: statement.end,
      declares: [...variables, ...typesAndImports(statement)],
      objects: holdsNoObject(statement) ? [] : [...variables, ...localImports(statement)],
      uses,
      writes,
      asksFor,
      runsCode,
      isSetUp: (setsUp && runsCode) || (ts.isImportDeclaration(statement) && !statement.importClause),
    };
  });
}

function isParameterOf(statement: ts.Statement, node: ts.Identifier): boolean {
  const owner = ts.findAncestor(node, ts.isParameter)?.parent;
  return owner !== undefined && definedFunctions(statement).some(({ syntax }) => syntax === owner);
}

function typesAndImports(statement: ts.Statement): string[] {
  if (ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement))
    return [statement.name.text];
  return ts.isImportDeclaration(statement) ? importedBy(statement).map(({ local }) => local) : [];
}

function localImports(statement: ts.Statement): string[] {
  const isLocal = ts.isImportDeclaration(statement) && /^.\./.test(statement.moduleSpecifier.getText());
  return isLocal ? typesAndImports(statement) : [];
}

function holdsNoObject(statement: ts.Statement): boolean {
  if (!ts.isVariableStatement(statement)) return ts.isFunctionDeclaration(statement);
  const isConstant = (statement.declarationList.flags & ts.NodeFlags.Const) !== 0;
  return statement.declarationList.declarations.every(
    ({ initializer, type }) =>
      initializer &&
      (isConstant || !type) &&
      (ts.isFunctionLike(initializer) ||
        /^(-?[\d._]+n?|true|false)$/.test(initializer.getText()) ||
        ts.isStringLiteralLike(initializer)),
  );
}
