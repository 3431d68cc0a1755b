// Building blocks for what magics and the kernel say. Each gives plain text and HTML.
import type { MimeBundle } from "./bundle.js";
import { type Cell, gridBundle, type Tone } from "./table/grid.js";
import { counted, escapeMarkup, grouped } from "./text.js";
import { COLORS, MONO, outputHtml, SANS } from "./theme.js";

export { counted, formatDuration, listed } from "./text.js";

// Inline and simple, since JupyterLab strips all other styles from a notebook that is not yet trusted.
const SMALL = `font-size:12px;font-family:${SANS};line-height:1.5;white-space:pre-wrap`;
const NOTE_STYLES = {
  quiet: `${SMALL};opacity:0.68`,
  warning: `${SMALL};padding:4px 10px;border-left:3px solid ${COLORS.amber};background-color:rgba(201,132,16,0.12)`,
};
const MOST_LIST_ROWS = 500;

const both = (text: string, html: string): MimeBundle => ({ "text/plain": text, "text/html": html });

export function noteBundle(text: string, kind: "quiet" | "warning" = "quiet"): MimeBundle {
  return both(text, outputHtml(kind, escapeMarkup(text).replaceAll("\n", "<br>"), NOTE_STYLES[kind]));
}

export type ListCell = string | number | undefined | { readonly text: string; readonly tone?: Tone };

export interface List {
  readonly title?: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly ListCell[])[];
  /** A quiet line under the table. */
  readonly caption?: string;
}

/** A table of words. Columns of numbers or durations are aligned to the right. */
export function listBundle({ title, columns, rows, caption }: List): MimeBundle {
  const shown = rows.slice(0, MOST_LIST_ROWS);
  const cut = rows.length > shown.length && `and ${counted(rows.length - shown.length, "more row")}`;
  return gridBundle({
    title,
    prose: true,
    caption: [cut, caption].filter(Boolean).join(" · ") || undefined,
    columns: columns.flatMap((name, index) => {
      const cells = shown.map((row): Cell => {
        const cell = row[index] ?? "";
        return typeof cell === "object" ? cell : { text: String(cell) };
      });
      const filled = cells.filter(({ text }) => text !== "");
      const numeric = filled.length > 0 && filled.every(({ text }) => /^[<+-]?[\d.,]+( m?s)?$/.test(text));
      return name === "" && filled.length === 0 ? [] : { name, cells, numeric };
    }),
  });
}

export function codeBundle(source: string): MimeBundle {
  const style = `margin:0;padding:8px 12px;border-radius:6px;background-color:rgba(136,136,136,0.1);color:inherit;font:12.5px/1.5 ${MONO};overflow-x:auto`;
  return both(source, outputHtml("code", `<pre style="${style}">\n${escapeMarkup(source)}</pre>`));
}

export function progressBundle(progress: { done: number; total: number; label?: string }): MimeBundle {
  const { done, total, label } = progress;
  const share = total > 0 ? Math.min(1, Math.max(0, done / total)) : 1;
  const words = `${grouped(done)}/${grouped(total)}${label ? ` ${label}` : ""}`;
  const bar = "█".repeat(Math.floor(share * 20)).padEnd(20, "░");
  const fill = `display:block;height:6px;width:${(share * 100).toFixed(1)}%;background-color:${COLORS.blue}`;
  const track = `display:inline-block;vertical-align:middle;width:180px;margin-right:10px;border-radius:3px;overflow:hidden;background-color:rgba(136,136,136,0.25)`;
  const role = `role="progressbar" aria-valuenow="${done}" aria-valuemax="${total}"`;
  const html = `<span ${role} style="${track}"><span style="${fill}"></span></span>${escapeMarkup(words)}`;
  return both(`${bar} ${words}`, outputHtml("progress", html, SMALL));
}

const VEGA_LITE = /^application\/vnd\.vegalite\./;

/** Puts a title above an output. A chart takes it as its own title, since HTML would hide the chart. */
export function titled(title: string, bundle: MimeBundle): MimeBundle {
  const text = String(bundle["text/plain"] ?? "");
  const isWords = Object.keys(bundle).every((type) => type === "text/plain");
  const isShort = isWords && !text.includes("\n");
  const result: MimeBundle = { ...bundle, "text/plain": isShort ? `${title}: ${text}` : `${title}\n${text}` };
  for (const [type, spec] of Object.entries(bundle)) {
    if (VEGA_LITE.test(type)) result[type] = { title, ...(spec as object) };
  }
  if (isWords || "text/html" in bundle) {
    const heading = `<b style="font-size:13px;font-family:${SANS}">${escapeMarkup(title)}</b>`;
    const value = `<span style="margin-left:6px;font-size:13px;font-family:${SANS};white-space:pre-wrap">${escapeMarkup(text)}</span>`;
    result["text/html"] = isShort
      ? outputHtml("title", `${heading} ${value}`)
      : outputHtml("title", heading, "margin-bottom:2px") + htmlOf(bundle);
  }
  return result;
}

/** Several outputs as one, so that one update can replace them all. Charts keep only their static image. */
export function stacked(bundles: readonly MimeBundle[]): MimeBundle {
  if (bundles.length === 1) return bundles[0]!;
  const sheets = new Set<string>();
  const html = bundles
    .map((bundle) => `<div style="margin-bottom:10px">${htmlOf(bundle)}</div>`)
    .join("")
    .replace(/<style>\.cellflow[^<]*<\/style>/g, (sheet) =>
      sheets.has(sheet) ? "" : (sheets.add(sheet), sheet),
    );
  return both(bundles.map((bundle) => String(bundle["text/plain"] ?? "")).join("\n\n"), html);
}

export function svgImage(svg: string, description: string): string {
  const source = `data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}`;
  return `<img src="${source}" alt="${escapeMarkup(description)}" style="max-width:100%">`;
}

function htmlOf(bundle: MimeBundle): string {
  const { "text/html": html, "image/svg+xml": svg, "text/plain": text = "" } = bundle;
  if (typeof html === "string") return html;
  if (typeof svg === "string") return svgImage(svg, String(text));
  const style = `margin:0;background:none;color:inherit;font:13px/1.4 ${MONO}`;
  return outputHtml("text", `<pre style="${style}">\n${escapeMarkup(String(text))}</pre>`);
}
