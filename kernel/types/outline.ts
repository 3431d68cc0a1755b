import ts from "typescript";
import {
  boundNames,
  hasModifier,
  hoistedNames,
  importedBy,
  isTypeOnly,
  lexicalNames,
} from "../../src/compiler/declarations.js";

/** What the top level of some code declares. */
export interface Outline {
  readonly values: Set<string>;
  /** Those of `values` that can be assigned. */
  readonly variables: Set<string>;
  /** With whatever else leaves no trace when the code runs, such as `declare const`. */
  readonly types: Set<string>;
  /** `imported` is `*` for the namespace. */
  readonly imports: Map<string, { specifier: string; imported: string }>;
  /** It adds to the globals, or to a package's types. */
  readonly isAmbient: boolean;
}

export function outlineOf({ statements }: { statements: readonly ts.Statement[] }): Outline {
  const [values, variables, types] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const imports: Outline["imports"] = new Map();
  let isAmbient = false;
  for (const statement of statements) {
    if (ts.isImportDeclaration(statement)) addImports(statement, imports);
    else if (isAugmentation(statement)) isAmbient = true;
    else if (ts.isVariableStatement(statement)) {
      const { declarations, flags } = statement.declarationList;
      for (const name of declarations.flatMap(({ name }) => boundNames(name))) {
        values.add(name);
        if (!(flags & ts.NodeFlags.Constant)) variables.add(name);
        if (hasModifier(statement, ts.SyntaxKind.DeclareKeyword)) types.add(name);
      }
    } else {
      for (const name of lexicalNames(statement)) values.add(name);
      for (const name of hoistedNames(statement)) [values, variables].forEach((set) => set.add(name));
      const { name } = statement as ts.DeclarationStatement;
      const isType = isTypeOnly(statement) || !ts.isFunctionDeclaration(statement);
      if (name && ts.isIdentifier(name) && isType) types.add(name.text);
    }
  }
  return { values, variables, types, imports, isAmbient };
}

const isAugmentation = (statement: ts.Statement) =>
  ts.isModuleDeclaration(statement) &&
  (ts.isStringLiteral(statement.name) || (statement.flags & ts.NodeFlags.GlobalAugmentation) !== 0);

function addImports(statement: ts.ImportDeclaration, imports: Outline["imports"]) {
  if (!ts.isStringLiteral(statement.moduleSpecifier)) return;
  const specifier = statement.moduleSpecifier.text;
  for (const { local, imported } of importedBy(statement)) imports.set(local, { specifier, imported });
}
