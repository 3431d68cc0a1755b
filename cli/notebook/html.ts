// A notebook as one HTML file, with no scripts and nothing to fetch.
import { readFileSync, statSync } from "node:fs";
import { extname, resolve } from "node:path";
import Anser from "anser";
import highlighter from "highlight.js/lib/common";
import { Marked } from "marked";
import type { MimeBundle } from "../../src/render/bundle.js";
import { escapeMarkup } from "../../src/render/text.js";
import { textOf, type Cell, type NotebookFile, type Output } from "./ipynb.js";

export interface PageOptions {
  /** Used if the notebook has no heading. */
  readonly title: string;
  /** Where the images that its Markdown names are found. */
  readonly directory: string;
}

const IMAGE_TYPES: Record<string, string> = {
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".webp": "image/webp",
};
// Markdown and outputs may hold any HTML. This keeps it from running.
const POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data: https:; base-uri 'none'; form-action 'none'";

function highlighted(code: string, language: string): string {
  if (!highlighter.getLanguage(language)) return escapeMarkup(code);
  return highlighter.highlight(code, { language, ignoreIllegals: true }).value;
}

function sourceHtml(source: string): string {
  const pieces = source
    .trimEnd()
    .replaceAll("\r\n", "\n")
    .split(/^(%%?[a-z].*)$/m);
  const isMagic = (index: number) => index % 2 === 1;
  return pieces
    .map((piece, index) =>
      isMagic(index) ? `<span class="magic">${escapeMarkup(piece)}</span>` : highlighted(piece, "typescript"),
    )
    .join("");
}

function terminalHtml(text: string, kind = ""): string {
  // A carriage return starts its line again, as progress bars rely on.
  const lines = text.split(/\r?\n/).map((line) => line.split("\r").findLast(Boolean) ?? "");
  const spans = Anser.ansiToJson(lines.join("\n").trimEnd(), { use_classes: true, remove_empty: true }).map(
    ({ content, fg, decorations }) => {
      const classes = [fg?.replace("bright-", ""), ...decorations.map((name) => `ansi-${name}`)].filter(
        Boolean,
      );
      const escaped = escapeMarkup(content);
      return classes.length > 0 ? `<span class="${classes.join(" ")}">${escaped}</span>` : escaped;
    },
  );
  return `<pre class="${kind}">${spans.join("")}</pre>`;
}

function imageUrl(bundle: MimeBundle): string | undefined {
  const type = Object.values(IMAGE_TYPES).find((candidate) => candidate in bundle);
  if (type === undefined) return undefined;
  const data = textOf(bundle[type]);
  return `data:${type};base64,${type === "image/svg+xml" ? Buffer.from(data).toString("base64") : data.replace(/\s/g, "")}`;
}

function localImageUrl(href: string, directory: string): string | undefined {
  const type = IMAGE_TYPES[extname(href).toLowerCase()];
  const path = resolve(directory, href);
  if (!type || !statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  return `data:${type};base64,${readFileSync(path).toString("base64")}`;
}

function markdownHtml(markdown: string, directory: string, attachments: Cell["attachments"] = {}): string {
  const embedded = (href: string) => {
    const name = decodeURIComponent(href);
    if (name.startsWith("attachment:")) return imageUrl(attachments[name.slice("attachment:".length)] ?? {});
    return /^[a-z][a-z\d+.-]+:/i.test(name) ? undefined : localImageUrl(name, directory);
  };
  const marked = new Marked({
    walkTokens(token) {
      if (token.type !== "image") return;
      try {
        token.href = embedded(token.href) ?? token.href;
      } catch {
        // An image that cannot be read stays a link to it.
      }
    },
    renderer: { code: ({ text, lang }) => `<pre class="source">${highlighted(text, lang ?? "")}</pre>` },
  });
  return `<div class="prose">${marked.parse(markdown, { async: false })}</div>`;
}

function outputHtml(output: Output, directory: string): string {
  if (output.output_type === "stream")
    return terminalHtml(textOf(output.text), output.name === "stderr" ? "stderr" : "");
  if (output.output_type === "error") return terminalHtml(output.traceback.join("\n"), "error");
  const { data } = output;
  const plain = textOf(data["text/plain"]);
  const image = imageUrl(data);
  if ("text/html" in data) return textOf(data["text/html"]);
  if (image) return `<img src="${escapeMarkup(image)}" alt="${escapeMarkup(plain)}">`;
  if ("text/markdown" in data) return markdownHtml(textOf(data["text/markdown"]), directory);
  return terminalHtml(plain);
}

function cellHtml(cell: Cell, directory: string): string {
  const source = textOf(cell.source);
  if (cell.cell_type === "markdown") return markdownHtml(source, directory, cell.attachments);
  if (source.trim() === "") return "";
  if (cell.cell_type !== "code") return `<pre class="raw">${escapeMarkup(source)}</pre>`;
  const outputs = (cell.outputs ?? []).map(
    (output) => `<div class="output">${outputHtml(output, directory)}</div>`,
  );
  const count = `<span class="count">[${Number(cell.execution_count) || " "}]</span>`;
  return `<section>${count}<pre class="source">${sourceHtml(source)}</pre>${outputs.join("")}</section>`;
}

export function notebookHtml({ cells }: NotebookFile, { title, directory }: PageOptions): string {
  const prose = cells.filter((cell) => cell.cell_type === "markdown").map((cell) => textOf(cell.source));
  const heading = /^# +(.+)/m.exec(prose.join("\n"))?.[1];
  return `<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="generator" content="cellflow">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${escapeMarkup(heading ?? title)}</title>
<style>
${readFileSync(new URL("./page.css", import.meta.url), "utf8")}</style>
</head>
<body>
<main>
${cells.map((cell) => cellHtml(cell, directory)).join("\n")}
</main>
</body>
</html>
`;
}
