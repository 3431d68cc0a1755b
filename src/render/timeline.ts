import type { MimeBundle } from "./bundle.js";
import { escapeMarkup, formatBytes, formatDuration } from "./text.js";
import { COLORS, outputHtml, SANS } from "./theme.js";

export interface TimelineRow {
  readonly name: string;
  readonly status: string;
  readonly start: number;
  readonly milliseconds: number;
  readonly bytes: number | undefined;
  readonly isOnLongestPath: boolean;
}

const TEXT_WIDTH = 30;

export function timelineBundle(rows: readonly TimelineRow[], caption: string): MimeBundle {
  const first = Math.min(...rows.map(({ start }) => start));
  const total = Math.max(...rows.map(({ start, milliseconds }) => start + milliseconds)) - first || 1;
  const nameWidth = Math.max(...rows.map(({ name }) => name.length));
  const lines = rows.map(({ name, status, start, milliseconds, bytes, isOnLongestPath }) => {
    const [left, width] = [(start - first) / total, milliseconds / total];
    const [time, size] = [
      status === "reused" ? "" : formatDuration(milliseconds),
      bytes ? formatBytes(bytes) : "",
    ];
    const bar =
      " ".repeat(Math.floor(left * TEXT_WIDTH)) +
      (isOnLongestPath ? "█" : "▒").repeat(Math.max(1, Math.round(width * TEXT_WIDTH)));
    const color =
      status === "failed"
        ? COLORS.red
        : isOnLongestPath
          ? COLORS.amber
          : status === "computed"
            ? COLORS.blue
            : COLORS.grey;
    const fill = `margin-left:${(left * 99).toFixed(1)}%;width:${(width * 99).toFixed(1)}%;min-width:2px;height:10px;background-color:${color}`;
    const cell = (content: string, style: string) =>
      `<td style="padding:2px 10px;border:0;${style}">${content}</td>`;
    return {
      text: `${name.padEnd(nameWidth)}  ${status.padEnd(8)}  ${time.padStart(8)}  ${size.padStart(8)}  ${bar}`,
      html: `<tr style="background-color:transparent">${[
        cell(escapeMarkup(name), `text-align:left;font-weight:${isOnLongestPath ? 600 : 400}`),
        cell(status, "text-align:left;opacity:0.68"),
        ...[time, size].map((text) => cell(escapeMarkup(text), "text-align:right;white-space:nowrap")),
        cell(`<div style="width:320px"><div style="${fill}"></div></div>`, "text-align:left"),
      ].join("")}</tr>`,
    };
  });
  const table = `<table style="margin:0;border-collapse:collapse;table-layout:auto;font-size:13px">${lines.map(({ html }) => html).join("")}</table>`;
  return {
    "text/plain": [...lines.map(({ text }) => text), caption].join("\n"),
    "text/html": outputHtml(
      "timeline",
      `${table}<div style="font-size:12px;opacity:0.68;padding:4px 10px">${escapeMarkup(caption)}</div>`,
      `font-family:${SANS}`,
    ),
  };
}
