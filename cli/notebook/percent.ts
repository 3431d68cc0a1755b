// jupytext's percent format: a script in which each `// %%` line starts a cell, and magics and text are comments.
import { SOURCE_FILE } from "../../src/modules/folder.js";
import { readTextFile } from "../files.js";

export interface TextCell {
  readonly cell_type: string;
  readonly metadata: { tags?: string[] };
  readonly source: string;
}

const MARKER = /^\s*\/\/\s*(?:%%+(?:\s(.*))?|<codecell>\s*|In\[[\d ]*\]:?\s*)$/;
const MAGIC = /^\s*(\/\/ ?)*%{1,3}[a-zA-Z]/;
const HEADER = /^(?:#!.*\n)?\/\/ ---\s*\n((?:\/\/.*\n)*?)\/\/ ---[ \t]*(?:\n|$)/;
const FENCE = /^\/\/ ?\s*(`{3,}|~{3,})/;

const linesIn = (text: string) => text.split(/\r\n?|\n/);
const uncommented = (line: string) => line.replace(/^\/\/ ?/, "");
const isMagic = (line: string) => MAGIC.test(line) && !/\/\/\s*noescape/.test(line);

/** Markers alone do not make it one, since editors put them into ordinary modules too. */
export function isFlowScript(path: string): boolean {
  if (!SOURCE_FILE.test(path)) return false;
  let lines: string[];
  try {
    lines = linesIn(readTextFile(path));
  } catch {
    // A folder, or a file about which the module loader has more to say.
    return false;
  }
  return lines.some((line) => MARKER.test(line)) && lines.some((line) => /^\/\/ ?%{1,2}[a-z]/.test(line));
}

/** Undefined if the text has no cell marker. */
export function parsePercent(whole: string): { cells: TextCell[]; language?: string } | undefined {
  const text = linesIn(whole).join("\n");
  const header = HEADER.exec(text);
  const lines = linesIn(text.slice(header?.[0].length).replace(/\n$/, ""));
  const parts: { options: string; lines: string[] }[] = [{ options: "", lines: [] }];
  let fencedUntil = -1;
  lines.forEach((line, index) => {
    const part = parts.at(-1)!;
    const marker = index > fencedUntil && MARKER.exec(line);
    if (marker) return void parts.push({ options: marker[1] ?? "", lines: [] });
    part.lines.push(line);
    // A diagram in a text cell may have lines that start with %%.
    const fence = index > fencedUntil && typeOf(part.options) !== "code" && FENCE.exec(line)?.[1];
    if (fence)
      fencedUntil = lines.findIndex((other, at) => at > index && uncommented(other).trim() === fence);
  });
  if (parts.length === 1) return undefined;
  const cells = parts.map(({ options, lines: own }) => cellOf(options, own));
  return {
    cells: cells.filter(({ source }, index) => index > 0 || source !== ""),
    language: /^\/\/\s+language: (\S+)/m.exec(header?.[1] ?? "")?.[1],
  };
}

/** Options are written `key=value` with JSON values, or as one JSON object. */
function optionOf(options: string, key: string): unknown {
  const text = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;
  const value = new RegExp(
    String.raw`(?:(?:^|\s)${key}\s*=|"${key}"\s*:)\s*(${text}|\[(?:${text}|[^\]"'])*\])`,
  ).exec(options)?.[1];
  const strings = value
    ?.match(new RegExp(text, "g"))
    ?.map((each) => (each[0] === "'" ? each.slice(1, -1) : (JSON.parse(each) as string)));
  return value?.startsWith("[") ? (strings ?? []) : strings?.[0];
}

const tagsOf = (options: string) => [optionOf(options, "tags") ?? []].flat() as string[];

function typeOf(options: string): string {
  const named = /(?:^|\s)\[(markdown|md|raw)\](?:\s|$)/.exec(options)?.[1] ?? optionOf(options, "cell_type");
  if (named === "markdown" || named === "md") return "markdown";
  const active = activeIn(options);
  return named === "raw" || (active && !active.includes("ipynb")) ? "raw" : "code";
}

/** The formats in which the cell runs, if it is limited to some. In the others it is commented out. */
function activeIn(options: string): string[] | undefined {
  const active = optionOf(options, "active") ?? tagsOf(options).find((tag) => tag.startsWith("active-"));
  return typeof active === "string" ? active.split(/[.,-]/) : undefined;
}

function cellOf(options: string, lines: readonly string[]): TextCell {
  const cell_type = typeOf(options);
  const tags = tagsOf(options);
  // jupytext takes a cell magic that names a language, such as %%sql, for that language.
  const language = optionOf(options, "language") as string | undefined;
  const isCommented =
    cell_type !== "code" || !!language || activeIn(options)?.some((each) => /^[jt]s$/.test(each)) === false;
  const body = lines.map((line) =>
    isCommented ? uncommented(line) : isMagic(line) ? line.replace(/^(\s*)\/\/ ?/, "$1") : line,
  );
  if (language)
    body.unshift(`%%${language} ${(optionOf(options, "magic_args") as string | undefined) ?? ""}`.trim());
  return {
    cell_type,
    metadata: tags.length > 0 ? { tags } : {},
    source: body.join("\n").replace(/\n+$/, ""),
  };
}
