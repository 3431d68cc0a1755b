// Cuts a notebook down to what its flow is made of: its modules, its settings, and the statements of plain cells
// that those may rest on. In doubt a statement stays.
import {
  isReadOnly,
  libraryName,
  parseArguments,
  requireMagic,
  splitCell,
  type MagicLine,
} from "../../magics/index.js";
import { groupBy } from "../../src/base/collections.js";
import { statementsOf, type Statement } from "./statements.js";

export interface CodeCell {
  readonly code: string;
  readonly label: string;
  /** It is tagged `raises-exception`. */
  readonly mayFail: boolean;
}

/** Code that always runs and the names that it needs, or plain code of which some statements may run. */
type Piece = CodeCell & ({ readonly needs: readonly string[] } | { readonly statements: Statement[] });

const wordsOf = (text: string): string[] => text.match(/[\p{ID_Start}$_][\p{ID_Continue}$]*/gu) ?? [];

/** Gives pieces of the cells, in order, with every line at its own number. */
export async function definingCode(cells: readonly CodeCell[]): Promise<CodeCell[]> {
  const pieces: Piece[] = [];
  for (const cell of cells) {
    // A cell that cannot be read is run as it is, and then fails in the usual words.
    pieces.push(...(await piecesOf(cell).catch(() => [{ ...cell, needs: [] }])));
  }
  const kept = neededStatements(
    pieces.flatMap((piece) => ("statements" in piece ? piece.statements : [])),
    pieces.flatMap((piece) => ("needs" in piece ? piece.needs : [])),
  );
  return pieces.flatMap((piece): CodeCell[] => {
    if ("needs" in piece) return [piece];
    const dropped = piece.statements.filter((statement) => !kept.has(statement));
    if (dropped.length === piece.statements.length) return [];
    return [{ ...piece, code: dropped.reduceRight(without, piece.code) }];
  });
}

/** The semicolon keeps its neighbours from being read as one statement. */
function without(code: string, { start, end }: Statement): string {
  const after = code.slice(end).replace(/^[ \t]*\/\/.*/, "");
  return `${code.slice(0, start)}${code.slice(start, end).replace(/[^\n]/g, "")};${after}`;
}

async function piecesOf(cell: CodeCell): Promise<Piece[]> {
  const { code, label } = cell;
  if (libraryName(code) !== undefined) return [{ ...cell, needs: namesNeededBy(code, label) }];
  const pieces: Piece[] = [];
  for (const segment of await splitCell(code, label)) {
    if (segment.kind !== "code") pieces.push(...(await magicPieces(segment, cell)));
    else pieces.push({ ...cell, code: segment.source, statements: statementsOf(segment.source, label) });
  }
  return pieces;
}

async function magicPieces({ kind, name, rest, line, body }: MagicLine, cell: CodeCell): Promise<Piece[]> {
  const magic = requireMagic(kind, name);
  const { words, flags } = parseArguments(magic, rest);
  if (flags.has("help") || isReadOnly(magic, { words, flags })) return [];
  if (magic.name === "time") return piecesOf({ ...cell, code: body });

  const keptFlags = [...flags].filter(([flag]) => !magic.flags?.[flag]?.isReadOnly);
  const kept = [...words, ...keptFlags.flatMap(([flag, values]) => [`--${flag}`, ...values])].join(" ");
  if (kind === "line")
    return [{ ...cell, code: `${"\n".repeat(line - 1)}%${name} ${rest}`, needs: wordsOf(kept) }];
  // With the line as it was written, two cells are the same text exactly when they were before.
  const code = body.split("\n").with(line - 1, `%%${name} ${kept} // ${rest}`);
  const needs = magic.flags?.execute ? namesNeededBy(body, cell.label) : wordsOf(body);
  return [{ ...cell, code: code.join("\n"), needs: [...needs, ...wordsOf(kept)] }];
}

function namesNeededBy(moduleSource: string, label: string): string[] {
  const statements = statementsOf(moduleSource, label);
  const own = new Set(statements.flatMap(({ declares }) => declares));
  return statements.flatMap(({ uses, asksFor }) => [
    ...[...uses].filter((name) => !own.has(name)),
    ...asksFor,
  ]);
}

function neededStatements(statements: readonly Statement[], roots: readonly string[]): Set<Statement> {
  const declaring = groupBy(statements, ({ declares }) => [...declares]);
  const objects = new Set(statements.flatMap((statement) => statement.objects));

  /** What it declares or writes, and any object that it can get hold of, also through the functions it names. */
  const affectedBy = (statement: Statement): string[] => {
    const reached = new Set(statement.runsCode ? [statement] : []);
    for (const { uses } of reached)
      for (const name of uses) for (const other of declaring.get(name) ?? []) reached.add(other);
    const changed = [...reached].flatMap(({ uses, writes }) => [
      ...[...writes].filter((name) => declaring.has(name)),
      ...[...uses].filter((name) => objects.has(name)),
    ]);
    return [...statement.declares, ...changed];
  };
  const affecting = groupBy(statements, (statement) => [...new Set(affectedBy(statement))]);

  const kept = new Set(statements.filter(({ isSetUp }) => isSetUp));
  const needed = new Set([...roots, ...[...kept].flatMap(({ uses }) => [...uses])]);
  for (const name of needed) {
    for (const statement of affecting.get(name) ?? []) {
      kept.add(statement);
      for (const used of statement.uses) needed.add(used);
      // A function that a plain cell declares can be a step, or a node by way of a Builder.
      if (!statement.runsCode) for (const asked of statement.asksFor) needed.add(asked);
    }
  }
  return kept;
}
