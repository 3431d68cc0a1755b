import type { MimeBundle } from "../render/bundle.js";
import { listBundle, type ListCell, noteBundle, stacked, titled } from "../render/report.js";
import { NULL, numberCells } from "../render/table/cells.js";
import { type Cell, gridBundle } from "../render/table/grid.js";
import { roughly } from "../render/table/summary.js";
import { counted, grouped, listed, oneLine, shorten } from "../render/text.js";
import type { DataDiff } from "./data.js";
import type { ColumnDiff, ColumnFacts, Examples, TableDiff } from "./table.js";

export type Diff = TableDiff | DataDiff;

const MOST_COLUMNS = 30;

/** A diff in one line. */
export function describeDiff(diff: Diff): string {
  if (diff.same) return "no change";
  if (diff.kind === "data") return replacement(diff) ?? counted(diff.count, "change");
  const { rows, columns } = diff;
  const names = (which: (column: ColumnDiff) => unknown) =>
    columns.filter(which).map(({ name }) => oneLine(name));
  const about = (verb: string, found: string[]) =>
    found.length > 0 && `${verb} ${found.length > 1 ? "columns" : "column"} ${listed(found, 4)}`;
  const cells = columns.reduce((sum, { changedCells }) => sum + changedCells, 0);
  return [
    (rows.before === rows.after ? "" : `${grouped(rows.before)} → `) + counted(rows.after, "row"),
    rows.removed > 0 && `${grouped(rows.removed)} removed`,
    rows.added > 0 && `${grouped(rows.added)} added`,
    rows.reordered && "reordered",
    cells > 0 &&
      `${counted(cells, "cell")} changed${cells > rows.changed ? ` in ${counted(rows.changed, "row")}` : ""}`,
    about(
      "added",
      names(({ before }) => !before),
    ),
    about(
      "removed",
      names(({ after }) => !after),
    ),
    about(
      "retyped",
      names(({ before, after }) => before && after && before.type !== after.type),
    ),
    diff.columnsReordered && "columns reordered",
  ]
    .filter(Boolean)
    .join(" · ");
}

export function diffBundle(diff: Diff, title: string): MimeBundle {
  const headline = titled(title, { "text/plain": describeDiff(diff) });
  if (diff.same || (diff.kind === "data" && replacement(diff))) return headline;
  return stacked([headline, ...(diff.kind === "data" ? dataDetails(diff) : tableDetails(diff))]);
}

/** The report for a value that was replaced as a whole. */
function replacement({ changes: [first], count }: DataDiff): string | undefined {
  if (count > 1 || first?.path !== "") return undefined;
  return first.summary ?? (first.before && first.after && `${first.before} → ${first.after}`);
}

function dataDetails({ changes, count }: DataDiff): MimeBundle[] {
  const rows = changes.map(({ path, before, after, summary }): ListCell[] => [
    shorten(path.replace(/^\./, ""), 120),
    summary ? "" : (before ?? { text: "added", tone: "good" }),
    summary ?? after ?? { text: "removed", tone: "bad" },
  ]);
  const caption =
    count > changes.length ? `The first ${changes.length} of ${counted(count, "change")}` : undefined;
  return [listBundle({ columns: ["at", "before", "after"], rows, caption })];
}

function tableDetails({ rows, columns, examples }: TableDiff): MimeBundle[] {
  const details = (["changed", "removed", "added"] as const)
    .filter((what) => rows[what] > 0)
    .map((what) => {
      const shown = examples[what].rows.length;
      const part = shown < rows[what] ? ` (the first ${shown})` : "";
      return examplesBundle(examples[what], counted(rows[what], `${what} row`) + part);
    });
  const matching = rows.changed > 0 && rows.matchedBy.length > 0;
  return [
    ...(columns.length > 0 ? [columnsBundle(columns)] : []),
    ...details,
    ...(matching ? [noteBundle(`Rows were matched by ${listed(rows.matchedBy.map(oneLine))}.`)] : []),
  ];
}

function columnsBundle(columns: readonly ColumnDiff[]): MimeBundle {
  const shown = columns.slice(0, MOST_COLUMNS);
  const facts = (name: string, write: (facts: ColumnFacts) => string | undefined) => ({
    name,
    numeric: name !== "type",
    cells: shown.map(({ before, after }): Cell => {
      const [was, text] = [before && write(before), after && write(after)];
      return was === undefined || text === undefined || was === text
        ? { text: text ?? was ?? "" }
        : { was, text };
    }),
  });
  const changeOf = ({ before, after, changedCells }: ColumnDiff): Cell => {
    if (!before || !after) return before ? { text: "removed", tone: "bad" } : { text: "added", tone: "good" };
    return changedCells > 0 ? { text: counted(changedCells, "cell") } : { text: "no cells", tone: "quiet" };
  };
  return gridBundle({
    columns: [
      { name: "column", cells: shown.map(({ name }) => ({ text: name })) },
      { name: "change", cells: shown.map(changeOf) },
      facts("type", ({ type }) => type),
      facts("nulls", ({ nulls }) => grouped(nulls)),
      facts("mean", ({ mean }) => (mean === undefined ? undefined : roughly(mean))),
    ].filter(({ cells }) => cells.some(({ text }) => text !== "")),
    caption:
      columns.length > shown.length
        ? `The first ${shown.length} of ${counted(columns.length, "column")}`
        : undefined,
  });
}

function examplesBundle({ rows, columns }: Examples, title: string): MimeBundle {
  const numbers = {
    name: "row",
    numeric: true,
    cells: rows.map((row): Cell => ({ text: String(row), tone: "quiet" })),
  };
  const written = columns.map(({ name, numeric, values, was }) => {
    // Long fractions are rounded, unless that would hide the change.
    const rounded = (text: string) =>
      numeric && /\.\d{5}/.test(text) ? numberCells([Number(text)])[0]!.text : text;
    if (numeric && !was && values.every((value) => value === null || String(Number(value)) === value)) {
      return {
        name,
        numeric,
        cells: numberCells(values.map((value) => (value === null ? null : Number(value)))),
      };
    }
    const cells = values.map((value, row): Cell => {
      const cell = value === null ? NULL : { text: rounded(value), exact: value };
      const old = was?.[row];
      if (old === undefined) return cell;
      const short = rounded(old ?? "null");
      return Number(short) === Number(cell.text)
        ? { text: value ?? "null", was: old ?? "null" }
        : { ...cell, was: short };
    });
    return { name, numeric, cells };
  });
  return gridBundle({ columns: [numbers, ...written], title });
}
