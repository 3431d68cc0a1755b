// The comments at the top of a file, and what they say.
import ts from "typescript";

export interface Comment {
  readonly start: number;
  readonly end: number;
  /** Without the comment's marks. */
  readonly lines: readonly string[];
  readonly isDoc: boolean;
  /** A licence, or an instruction to a tool. */
  readonly isNotice: boolean;
  /** It stands right above a declaration, which it describes. */
  readonly isAttached: boolean;
}

export const TREE_LINE = /^[\s│]*[├└]──/;
const NOTICE =
  /^\/\*!|^\/\/\/\s*<|@license|@preserve|\bcopyright\s*(\(c\)|©|\d)|SPDX-|^\W*(eslint-|prettier-|ts-(no)?check)/i;
const MOST_WORDS = 9;
const MOST_CHARACTERS = 100;

export function topComments(file: ts.SourceFile): Comment[] {
  const { text } = file;
  const blocks: { start: number; end: number }[] = [];
  for (const { pos, end } of ts.getLeadingCommentRanges(text, 0) ?? []) {
    const last = blocks.at(-1);
    const continues =
      last && text.startsWith("//", last.start) && /^\r?\n[ \t]*\/\/$/.test(text.slice(last.end, pos + 2));
    if (continues) last.end = end;
    else blocks.push({ start: pos, end });
  }
  const [first] = file.statements;
  const declares = first && !ts.isImportDeclaration(first) && !ts.isExportDeclaration(first);
  return blocks.map(({ start, end }) => {
    const whole = text.slice(start, end);
    const inner = whole.startsWith("//")
      ? whole.replace(/^[ \t]*\/\/+ ?/gm, "")
      : whole.replace(/^\/\*[*!]? ?|\*\/$/g, "").replace(/(?<=\n)[ \t]*\* ?/g, "");
    const lines = inner.split(/\r\n?|\n/).map((line) => line.trimEnd());
    return {
      start,
      end,
      lines,
      isDoc: /^\/\*\*[^/]/.test(whole),
      isNotice: NOTICE.test(whole) && !lines.some((line) => TREE_LINE.test(line)),
      isAttached: !!declares && /^[ \t]*\r?\n?[ \t]*$/.test(text.slice(end, first.getStart())),
    };
  });
}

/** The first sentence, in under ten words. Empty if the text has only tags. */
export function summaryOf(lines: readonly string[]): string {
  const prose = lines
    .filter((line) => !TREE_LINE.test(line))
    .map((line) => line.trim().replace(/^@(file(overview)?|description|summary|module(\s+\S+)?)\s*/, ""))
    .map((line) => (line.startsWith("@") ? "" : line));
  const [paragraph = ""] = prose.join("\n").trim().split("\n\n");
  const [sentence = ""] = paragraph.split(/(?<!\b(?:e\.g|i\.e|vs|etc))\.(?:\s+(?!\p{Ll})|$)|。/u);
  const words = sentence.split(/\s+/);
  const kept = [...words.slice(0, MOST_WORDS).join(" ")].slice(0, MOST_CHARACTERS).join("");
  return kept === words.join(" ") ? kept : `${kept.replace(/[,;:]$/, "")}…`;
}
