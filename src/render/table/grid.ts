// What a table shows, whatever it was made from, and its two written forms.
import type { MimeBundle } from "../bundle.js";
import { escapeMarkup, oneLine, shorten, widthOf } from "../text.js";
import { COLORS, MONO, outputHtml, SANS } from "../theme.js";

export type Tone = "quiet" | "good" | "warning" | "bad" | "accent";

export interface Cell {
  readonly text: string;
  /** `absent` is for what is not a value, such as null. */
  readonly tone?: Tone | "absent";
  /** Shown on hover. */
  readonly exact?: string;
  /** What it held before a change. */
  readonly was?: string;
}

export interface Summary {
  /** Its range, or how many different values it has. */
  readonly extent: string;
  readonly nulls: number;
  readonly nullText: string;
  readonly bars: readonly number[];
  /** What the bars show. */
  readonly barsText: string;
  readonly categorical?: boolean;
}

export interface Column {
  readonly name: string;
  readonly type?: string;
  readonly numeric?: boolean;
  readonly summary?: Summary;
  readonly cells: readonly Cell[];
}

export interface Grid {
  readonly title?: string;
  readonly columns: readonly Column[];
  /** A line under the table, such as its shape. */
  readonly caption?: string;
  /** Its cells hold prose, which wraps and is never cut. */
  readonly prose?: boolean;
}

export const GAP: Cell = { text: "…", tone: "quiet" };

const MOST_BYTES = 95_000;
const LONGEST_CELL = 80;
const BARS = { width: 72, height: 20 };

const T = ".cellflow-table.cellflow-table";
const STYLE =
  `<style>${T}{font:13px/1.4 ${SANS};margin:2px 0}${T}>div{overflow-x:auto}` +
  `${T} table{border-collapse:collapse;border:0;margin:0;width:auto;table-layout:auto;font:inherit;color:inherit;font-variant-numeric:tabular-nums}` +
  `${T} tr,${T} thead{background:none;border:0}${T} tbody tr:hover{background:#8882}` +
  `${T} td,${T} th{padding:3px 12px;border:0;border-bottom:1px solid #8882;text-align:left;vertical-align:top;white-space:pre;max-width:none;background:none}` +
  `${T} .prose td{white-space:pre-wrap}${T} [align=right]{text-align:right}${T} th{font-weight:600}` +
  `${T} thead tr>*{border:0}${T} thead tr:last-child>*{border-bottom:1px solid #8888;padding-bottom:5px}` +
  `${T} thead td{padding-top:0;vertical-align:top}${T} svg{display:inline-block;vertical-align:bottom;max-width:none;height:${BARS.height}px;margin-bottom:2px}` +
  `${T} small{font-size:11px;font-weight:400;opacity:.68}${T} th small{font-family:${MONO}}` +
  `${T} i,${T} .quiet{opacity:.55}${T} ins{text-decoration:none;background:${COLORS.green}30;border-radius:3px;padding:1px 4px}` +
  `${T} .good{color:${COLORS.green}}${T} .warning{color:${COLORS.amber}}${T} .bad{color:${COLORS.red}}${T} .accent{color:${COLORS.violet}}` +
  `${T} small.warning{opacity:1}${T}>p{margin:4px 0;padding:0}</style>`;

export function gridBundle(grid: Grid): MimeBundle {
  for (let length = LONGEST_CELL; ; length >>= 1) {
    const fit = grid.prose ? (text: string) => text : (text: string) => shorten(oneLine(text), length);
    const html = gridHtml(grid, fit, length * 3);
    const text = gridText(grid, fit);
    if (grid.prose || length <= 5 || Buffer.byteLength(JSON.stringify([html, text])) <= MOST_BYTES) {
      return { "text/plain": text, "text/html": html };
    }
  }
}

type Fit = (text: string) => string;

const rowsOf = <Item>(columns: readonly (readonly Item[])[]): Item[][] =>
  (columns[0] ?? []).map((_, row) => columns.map((column) => column[row]!));

function gridText({ title, columns, caption }: Grid, fit: Fit): string {
  const typed = columns.some((column) => column.type);
  const written = columns.map(({ name, type, numeric, cells }) => {
    const head = typed ? [name, type ?? ""].map(fit) : [fit(name)];
    const body = cells.map(({ text, was }) => (was === undefined ? fit(text) : `${fit(was)} → ${fit(text)}`));
    const lines = [...head, ...body].map((line) => oneLine(line.replaceAll("\n", "; ")));
    const width = lines.reduce((widest, line) => Math.max(widest, widthOf(line)), 1);
    lines.splice(head.length, 0, "─".repeat(width));
    return lines.map((line) => {
      const padding = " ".repeat(width - widthOf(line));
      return numeric ? padding + line : line + padding;
    });
  });
  const lines = rowsOf(written).map((row) => row.join("  ").trimEnd());
  return [title, ...lines, caption].filter((line) => line !== undefined).join("\n");
}

// Without the style sheet (GitHub, an untrusted notebook), `align`, <small>, <i> and <ins> still do their jobs.
function gridHtml({ title, columns, caption, prose }: Grid, fit: Fit, longestHover: number): string {
  const write = (text: string) => escapeMarkup(fit(text));
  const hover = (text: string, exact = text) =>
    exact === fit(text) || prose ? "" : ` title="${escapeMarkup(shorten(exact, longestHover))}"`;
  const align = (column: Column) => (column.numeric ? " align=right" : ' align=left style="text-align:left"');

  const cellHtml = ({ text, tone, exact, was }: Cell, column: Column) => {
    let content = tone === "absent" ? `<i>${write(text)}</i>` : write(text);
    if (was !== undefined) content = `<span class=quiet>${write(was)} →</span> <ins>${content}</ins>`;
    const className = tone && tone !== "absent" ? ` class=${tone}` : "";
    return `<td${align(column)}${className}${hover(text, exact)}>${content}</td>`;
  };
  const names = columns.map((column) => {
    const type = column.type === undefined ? "" : `<br><small>${write(column.type)}</small>`;
    return `<th${align(column)}${hover(column.name)}>${write(column.name)}${type}</th>`;
  });
  const summaries = columns.some((column) => column.summary)
    ? [columns.map((column) => `<td${align(column)}>${summaryHtml(column.summary, longestHover)}</td>`)]
    : [];
  const body = rowsOf(columns.map((column) => column.cells.map((cell) => cellHtml(cell, column))));
  const rows = (cells: string[][]) => cells.map((row) => `<tr>${row.join("")}</tr>`).join("");
  return outputHtml(
    "table",
    STYLE +
      (title === undefined ? "" : `<p><b>${escapeMarkup(title)}</b></p>`) +
      `<div><table${prose ? " class=prose" : ""}><thead>${rows([names, ...summaries])}</thead>` +
      `<tbody>${rows(body)}</tbody></table></div>` +
      (caption === undefined ? "" : `<p><small>${escapeMarkup(caption)}</small></p>`),
  );
}

function summaryHtml(summary: Summary | undefined, longestHover: number): string {
  if (!summary) return "";
  const { extent, nulls, nullText, barsText } = summary;
  const hover = barsText && ` title="${escapeMarkup(shorten(barsText, longestHover))}"`;
  const nullLine = nulls > 0 ? `<br><small class=warning>${escapeMarkup(nullText)}</small>` : "";
  return `<div${hover}>${barsSvg(summary)}</div><small>${escapeMarkup(extent)}</small>${nullLine}`;
}

/** Holds no text, so that it leaves nothing behind where SVG is stripped. */
function barsSvg({ bars, categorical }: Summary): string {
  const tallest = Math.max(...bars);
  const step = Math.min(18, Math.floor(BARS.width / bars.length));
  const shapes = bars.map((count, index) => {
    const height = count === 0 ? 0 : Math.max(1, Math.round((count / tallest) * BARS.height));
    return height === 0 ? "" : `M${index * step} ${BARS.height}v-${height}h${step - 1}v${height}z`;
  });
  const path = `<path d="${shapes.join("")}" fill="${categorical ? COLORS.teal : COLORS.blue}" opacity=".75"/>`;
  return `<svg width="${step * bars.length}" height="${BARS.height}" aria-hidden="true">${path}</svg>`;
}
