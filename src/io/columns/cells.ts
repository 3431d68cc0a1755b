import type { Series } from "nodejs-polars";
import { counted, quoted, type Input } from "../file.js";
import type { ColumnType, CsvOptions } from "../options.js";

/** What is known of a file while its columns get their types. */
export interface Typing<Source extends Input = Input> {
  readonly file: Source;
  readonly options: CsvOptions;
  /** Absent for JSON, where only dates are written as text. */
  readonly separator?: string;
}

/** A column whose cells all read as one kind. Null stands for a cell that is empty or marked as missing. */
export interface ParsedColumn<Cell> {
  readonly name: string;
  readonly texts: readonly (string | null)[];
  readonly cells: readonly (Cell | null)[];
}

const MISSING =
  /^(n\/?a|n\.a\.|<na>|null|none|nil|nan|nat|missing|\\n|[-–—?.]|--|\.\.|#(n\/a|div\/0!|value!|ref!|name\?|num!|null!))$/i;

export const looksMissing = (text: string) => MISSING.test(text);

export const typeGiven = ({ options: { types } }: Typing, name: string): ColumnType | undefined =>
  types && Object.hasOwn(types, name) ? types[name] : undefined;

export const typesOption = (name: string, type: ColumnType) =>
  `{ types: { ${JSON.stringify(name)}: "${type}" } }`;

export const cellAt = (texts: readonly (string | null)[], row: number) =>
  `${quoted(texts[row] ?? "")} in row ${row + 1}`;

/** The column, if `parse` reads every cell that is not missing. A near miss is noted, or is an error if `type` was asked for. */
export function parseColumn<Cell>(
  typing: Typing,
  column: Series,
  type: ColumnType,
  parse: (text: string) => Cell | undefined,
): ParsedColumn<Cell> | undefined {
  const { name } = column;
  const texts = column.toArray() as (string | null)[];
  const mayBeMissing = typing.options.nullValues === undefined;
  let parsed = 0;
  let misfits = 0;
  let firstMisfit = -1;
  const cells = texts.map((text, row) => {
    if (text === null) return null;
    const cell = parse(text);
    if (cell !== undefined) parsed++;
    else if (!(mayBeMissing && (looksMissing(text) || text === "")) && misfits++ === 0) firstMisfit = row;
    return cell ?? null;
  });
  if (misfits === 0) return { name, texts, cells };

  if (typeGiven(typing, name) !== undefined || parsed > misfits) {
    const others = misfits > 1 ? ` (and ${misfits - 1} more)` : "";
    const units = firstMisfit === 0 ? ", and if that row holds units, give { skipRowsAfterHeader: 1 }" : "";
    const advice = typing.separator
      ? ` If it stands for a missing value, list it in { nullValues }${units}.`
      : "";
    staysText(typing, name, `${cellAt(texts, firstMisfit)}${others} is no ${type}.${advice}`);
  }
  return undefined;
}

export function staysText(typing: Typing, name: string, reason: string): void {
  const type = typeGiven(typing, name);
  if (type) throw typing.file.error(`column ${quoted(name)} cannot have the type "${type}": ${reason}`);
  typing.file.note(`Column ${quoted(name)} stays text: ${reason}`);
}

export function noteMissing({ file }: Typing, { name, texts, cells }: ParsedColumn<unknown>): void {
  const marks = texts.filter((text, row): text is string => text !== null && cells[row] === null);
  if (marks.length === 0) return;
  const spellings = [...new Set(marks)].map(quoted).join(", ");
  file.note(`Column ${quoted(name)}: read ${spellings} as null, in ${counted(marks.length, "row")}.`);
}

/** Of the two ways to read a column, those that fit every cell, and the first row where they differ. */
export function waysToRead<Way extends string>(
  { cells }: ParsedColumn<Readonly<Record<Way, unknown>>>,
  [one, other]: readonly [Way, Way],
): { fitting: Way[]; differsAt: number } {
  return {
    fitting: [one, other].filter((way) => cells.every((cell) => cell === null || cell[way] !== undefined)),
    differsAt: cells.findIndex((cell) => cell !== null && cell[one] !== cell[other]),
  };
}

/** The first cell that cannot be read in this way. */
export function misfitOf<Way extends string>(
  { cells, texts }: ParsedColumn<Readonly<Record<Way, unknown>>>,
  way: Way,
): string {
  return cellAt(
    texts,
    cells.findIndex((cell) => cell !== null && cell[way] === undefined),
  );
}

/** The one item of a set, if it has just one. */
export const soleOf = <Item>(items: ReadonlySet<Item>) => (items.size === 1 ? [...items][0] : undefined);
