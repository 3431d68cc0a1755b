// Takes `import` and `export` out of the code, which then runs as the body of a function.
import ts from "typescript";
import {
  hasModifier,
  hoistedNames,
  importedBy,
  isTypeOnly,
  lexicalNames,
  modifiersOf,
} from "./declarations.js";
import type { Edits } from "./edits.js";
import { errorAt, locationAt } from "./parse.js";
import { RUNTIME, type Import, type Program } from "./program.js";

export const DEFAULT_EXPORT = "ƒdefault";

interface ModuleSyntax {
  readonly imports: (Omit<Import, "names"> & { names: { local: string; imported: string }[] })[];
  readonly exports: Program["exports"][number][];
}

export function removeModuleSyntax(file: ts.SourceFile, edits: Edits): ModuleSyntax {
  const found: ModuleSyntax = { imports: [], exports: [] };
  const addImport = (
    specifier: ts.Expression,
    names: ModuleSyntax["imports"][number]["names"],
    exportsAll = false,
  ) => {
    if (!ts.isStringLiteral(specifier)) throw errorAt(specifier, "The module's name has to be in quotes.");
    found.imports.push({
      specifier: specifier.text,
      names,
      exportsAll,
      line: locationAt(file, specifier.end).line,
    });
  };

  for (const statement of file.statements) {
    if (ts.isImportDeclaration(statement)) {
      edits.replace(statement.getStart(), statement.end, ";");
      const names = importedBy(statement).filter(({ isType }) => !isType);
      if (!statement.importClause || names.length > 0) addImport(statement.moduleSpecifier, names);
    } else if (ts.isExportDeclaration(statement)) {
      edits.replace(statement.getStart(), statement.end, ";");
      if (statement.isTypeOnly) continue;
      const { exportClause, moduleSpecifier } = statement;
      const pairs = exportClause ? exportedNames(exportClause) : [];
      const passedOn = pairs.map(({ exported, from }) => ({ local: `ƒ${exported}`, imported: from }));
      if (moduleSpecifier) addImport(moduleSpecifier, passedOn, !exportClause);
      for (const { exported, from } of pairs)
        found.exports.push({ exported, local: moduleSpecifier ? `ƒ${exported}` : from });
    } else if (ts.isExportAssignment(statement)) {
      if (statement.isExportEquals)
        throw errorAt(statement, "Write `export default` in place of `export =`.");
      edits.replace(statement.getStart(), statement.expression.pos, `;const ${DEFAULT_EXPORT} =`);
      found.exports.push({ exported: "default", local: DEFAULT_EXPORT });
    } else if (hasModifier(statement, ts.SyntaxKind.ExportKeyword) && !isTypeOnly(statement)) {
      found.exports.push(...removeExportKeyword(statement, edits));
    }
  }
  return found;
}

function removeExportKeyword(statement: ts.Statement, edits: Edits): ModuleSyntax["exports"] {
  const isDefault = hasModifier(statement, ts.SyntaxKind.DefaultKeyword);
  const names = [...lexicalNames(statement), ...hoistedNames(statement)];
  const isAnonymous = isDefault && names.length === 0;
  for (const modifier of modifiersOf(statement)) {
    if (modifier.kind === ts.SyntaxKind.ExportKeyword) edits.replace(modifier.getStart(), modifier.end, ";");
    if (modifier.kind === ts.SyntaxKind.DefaultKeyword) {
      edits.replace(modifier.getStart(), modifier.end, isAnonymous ? `const ${DEFAULT_EXPORT} =` : "");
    }
  }
  if (isAnonymous) edits.insert(statement.end, ";");
  if (isDefault) return [{ exported: "default", local: names[0] ?? DEFAULT_EXPORT }];
  return names.map((name) => ({ exported: name, local: name }));
}

function exportedNames(clause: ts.NamedExportBindings): { exported: string; from: string }[] {
  if (ts.isNamespaceExport(clause)) return [{ exported: clause.name.text, from: "*" }];
  const values = clause.elements.filter((element) => !element.isTypeOnly);
  return values.map(({ name, propertyName }) => ({ exported: name.text, from: (propertyName ?? name).text }));
}

export function rewriteImportUses(uses: readonly ts.Node[], edits: Edits): void {
  for (const node of uses)
    edits.replace(node.getStart(), node.end, `${RUNTIME}.${ts.isMetaProperty(node) ? "meta" : "import"}`);
}
