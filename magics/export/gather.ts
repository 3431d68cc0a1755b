// From the functions that are exported to every statement that they need.
import ts from "typescript";
import { onlyDefines } from "../../src/compiler/declarations.js";
import { isWritten } from "../../src/compiler/tokens.js";
import { reachedFrom, type Piece } from "./code.js";
import type { Declarations } from "./declarations.js";
import type { Written } from "./functions.js";
import { declaredBy, type Origin } from "./origin.js";
import { NOTEBOOK_ONLY } from "./variables.js";

export interface Gathered {
  readonly pieces: ReadonlySet<Piece>;
  readonly functions: readonly Written[];
}

/** Of the modules in `whole`, even what nothing uses is kept. */
export async function gather(
  declarations: Declarations,
  roots: readonly Piece[],
  whole: readonly Origin[] = [],
): Promise<Gathered> {
  const { functions } = declarations;
  const seen = new Set<Origin>();
  const reached = new Set<Written>();
  const decorations = new Map<Written, Piece | undefined>();
  let pieces = new Set(roots);
  for (let size = -1, hasMore = true; hasMore || pieces.size > size; hasMore = await declarations.settle()) {
    size = pieces.size;
    pieces = reachedFrom(pieces);
    const names = new Set([...pieces].flatMap(({ declares }) => declares));
    for (const origin of new Set([...whole, ...[...pieces].flatMap((piece) => piece.origin ?? [])])) {
      if (origin.module && !seen.has(origin))
        for (const statement of origin.file.statements)
          if (isNeeded(declarations, origin, statement, whole.includes(origin)))
            pieces.add(declarations.pieceOf(origin, statement));
      seen.add(origin);
      for (const written of functions.of(origin)) {
        if (!names.has(written.name)) continue;
        reached.add(written);
        // A function that is only called has no use for its modifiers.
        const isModified =
          written.key !== undefined ||
          declarations.linker.handedOn.has(written.name) ||
          whole.includes(origin);
        if (!isModified || decorations.has(written)) continue;
        const decoration = functions.decoration(written);
        decorations.set(written, decoration);
        if (decoration) pieces.add(decoration);
      }
    }
  }
  for (const written of reached) {
    const piece = written.name.pieces().findLast(({ kind }) => kind === "function");
    if (!piece) continue;
    piece.code = [...piece.code, ...functions.statedNames(written)];
    piece.isExported ||= written.key !== undefined && !written.key.startsWith("_") && !written.isMutator;
    // Its overloads have to be exported along with it.
    for (const each of written.name.pieces()) each.isExported ||= piece.isExported;
    if (!written.beside) continue;
    piece.home = written.beside.origin;
    piece.above = written.beside.name.pieces()[0];
  }
  return { pieces, functions: [...reached] };
}

/** It may have an effect on what is exported, though nothing names it. */
function isNeeded(
  { functions, view }: Declarations,
  origin: Origin,
  statement: ts.Statement,
  isWhole: boolean,
): boolean {
  if (ts.isImportDeclaration(statement)) return !statement.importClause;
  if (ts.isExportDeclaration(statement) || ts.isExportAssignment(statement) || ts.isEmptyStatement(statement))
    return false;
  if (functions.isAttached(origin, statement)) return false;
  const uses = origin.usesIn(statement).filter(({ isType }) => !isType);
  if (declaredBy(statement).length === 0) {
    const isShown = (text: string) =>
      NOTEBOOK_ONLY.includes(text) &&
      !origin.declarations.has(text) &&
      !view.evaluator.scope.variables.has(text);
    return !uses.some(({ node }) => isShown(node.text) && node.getStart() === statement.getStart());
  }
  if (isWhole) return true;
  if (onlyDefines(statement)) return false;
  const mayChange = (node: ts.Identifier) =>
    isWritten(node) || (ts.isCallExpression(node.parent) && origin.declarations.has(node.text));
  return (
    uses.some(({ node }) => mayChange(node)) ||
    (!ts.isVariableStatement(statement) &&
      uses.length > 0 &&
      !/Declaration$/.test(ts.SyntaxKind[statement.kind]))
  );
}
