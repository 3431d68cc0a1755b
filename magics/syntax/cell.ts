// Splits a cell into its magics and its TypeScript. Code keeps its line numbers.
import { CellflowError } from "../../src/base/errors.js";
import type * as Parser from "../../src/compiler/parse.js";

export interface MagicLine {
  readonly kind: "line" | "cell";
  readonly name: string;
  /** What follows the name. */
  readonly rest: string;
  readonly line: number;
  /** For a cell magic, the whole cell with the magic's own line left blank. */
  readonly body: string;
}

export type Segment = MagicLine | { readonly kind: "code"; readonly source: string };

export type IsMagic = (kind: "line" | "cell", name: string) => boolean;

const CANDIDATE = /^([ \t]*)(\/\/[ \t]*)?(%%?)([a-zA-Z_][\w-]*)(\?(?=\s*$)|(?=\s|$))(.*)$/gm;
const KEYWORDS = /^(await|new|typeof|void|delete|function|async|class|this|import|true|false|null)$/;
const ONLY_BLANK = /^\s*$/;
const ONLY_COMMENTS = /^\s*(\/\/.*(\n\s*|$))*$/;

const SHELL_LINE = /^(?:(?:const|let|var) ([\w$]+) *= *)?!([\p{L}_$][\w$]*|[./~{"'])(.*)$/gmu;

/** Turns `!command` into `%system command`. After `!`, a name that the notebook knows is negated, as ever. */
async function withShellMagics(code: string, isName: (name: string) => boolean): Promise<string> {
  const matches = [...code.matchAll(SHELL_LINE)];
  if (matches.length === 0) return code;
  const { endOfCode, parseLoosely, syntaxErrorsOf } = await import("../../src/compiler/parse.js");
  const blank = (text: string) => text.replace(SHELL_LINE, "").replace(/^%.*/gm, "");
  const words = new Set(blank(code).match(/(?<=\b(const|let|var|function|class|import)\b[^=(\n]*)[\w$]+/g));
  return code.replace(
    SHELL_LINE,
    (line, variable: string | undefined, first: string, rest: string, index: number) => {
      const isKnown =
        isName(first) ||
        words.has(first) ||
        KEYWORDS.test(first) ||
        matches.some((match) => match[1] === first);
      const parses = (text: string) => syntaxErrorsOf(parseLoosely(text)).length === 0;
      const isCode =
        (isKnown || /^["'{/]/.test(first)) &&
        (parses(line) || (!endOfCode(line).isComplete && !/^\s+[\w"'-]/.test(rest)));
      if (isCode || !endOfCode(blank(code.slice(0, index))).isComplete) return line;
      return variable ? `%system ${variable} := ${first}${rest}` : `%system ${first}${rest}`;
    },
  );
}

/** Without `isName`, `!word` is a command only if it is no TypeScript. */
export async function parseCell(
  text: string,
  label: string,
  isMagic: IsMagic,
  isName = (_: string) => true,
): Promise<Segment[]> {
  const written = text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
  const code = /^\s*(\/\/.*\s+)*(\/\/\s*)?%%/.test(written)
    ? written
    : await withShellMagics(written, isName);
  const segments: Segment[] = [];
  let parser: typeof Parser | undefined;
  let start = 0;
  let linesBefore = 0;
  let insideUntil = 0;
  const addCode = (source: string) => {
    if (!ONLY_COMMENTS.test(source))
      segments.push({ kind: "code", source: "\n".repeat(linesBefore) + source });
  };

  for (const match of code.matchAll(CANDIDATE)) {
    const [whole, indent, comment, percents, written = "", question, tail = ""] = match;
    const kind = percents === "%%" ? "cell" : "line";
    const name = written.replaceAll("-", "_");
    const isKnown = isMagic(kind, name);
    if ((comment && !isKnown) || match.index < insideUntil) continue;
    const before = code.slice(start, match.index);
    const end = match.index + whole.length;
    if (!ONLY_COMMENTS.test(before)) {
      parser ??= await import("../../src/compiler/parse.js");
      const { isComplete, isTerminated, closer } = parser.endOfCode(before);
      const distance = closer ? code.slice(match.index).search(closer) : 0;
      insideUntil = distance < 0 ? Infinity : match.index + distance;
      if (!isComplete) continue;
      // After `a` with no semicolon, `%b` can be a remainder. A magic's name at the margin is taken as the magic.
      const mayBeOperator = !comment && !isTerminated && (!isKnown || indent !== "");
      if (
        mayBeOperator &&
        kind === "line" &&
        (!/^\s+[\w"'{]/.test(tail) || parser.endOfCode(before + whole).isComplete)
      )
        continue;
    }
    const line = linesBefore + before.split("\n").length;
    const rest = question ? "--help" : tail;
    // A cell that is commented out whole is no magic with an empty body.
    if (kind === "cell" && comment && ONLY_COMMENTS.test(code) && !ONLY_BLANK.test(code.slice(end))) break;
    if (kind === "cell" && segments.length === 0 && endsFirst(before)) {
      return [{ kind, name, rest, line, body: before + code.slice(end) }];
    }
    if (kind === "cell" && comment) continue;
    if (kind === "cell") {
      throw new CellflowError(`%%${name} has to be the first line of its cell.`, {
        location: { file: label, line },
      });
    }
    addCode(before);
    segments.push({ kind, name, rest, line, body: "" });
    start = end;
    linesBefore = line - 1;
  }
  addCode(code.slice(start));
  return segments;
}

/** Nothing but comments comes before it. */
const endsFirst = (before: string) => ONLY_COMMENTS.test(before.replace(/\/\*.*?\*\//gs, ""));

/** The name in `/** @module NAME`, which is tslab's way to make a cell importable. */
export const libraryName = (code: string): string | undefined =>
  /^\s*\/\*\*(?:(?!\*\/)[^])*?@module\s+([\w$-]+)/.exec(code.slice(0, 2000))?.[1];
