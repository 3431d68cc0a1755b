// Puts a tree into the doc comment at the top of an index file, and touches nothing else in it.
import { CellflowError } from "../base/errors.js";
import { parse } from "../compiler/parse.js";
import { summaryOf, topComments, TREE_LINE } from "./comments.js";

export interface Mapped {
  readonly text: string;
  /** The lines of the comment. */
  readonly start: number;
  readonly end: number;
  readonly description: string;
}

const lineCount = (text: string) => text.split(/\r\n?|\n/).length;

/** The comment's own prose stays. `title` opens it if it has none. */
export function withMap(text: string, path: string, tree: readonly string[], title: string): Mapped {
  const comments = topComments(parse(text, path));
  const found =
    comments.find(({ lines }) => lines.some((line) => TREE_LINE.test(line))) ??
    comments.find(({ isDoc, isNotice, isAttached }) => isDoc && !isNotice && !isAttached);
  const old = found?.lines ?? [];
  if (old.some((line) => /^(<{7}|>{7}) /.test(line)))
    throw new CellflowError(`The map in ${path} holds a merge conflict. Keep either side, and try again.`);

  const first = old.findIndex((line) => TREE_LINE.test(line) || line.startsWith("@"));
  const above = first < 0 ? old : old.slice(0, first);
  const below = old.slice(above.length).filter((line) => !TREE_LINE.test(line));
  const [prose, ...rest] = [above, tree, below].map((part) => part.join("\n").replace(/^\n+|\n+$/g, ""));
  const lines = [prose || title, ...rest.filter(Boolean)].join("\n\n").split("\n");

  const newline = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const body = lines.map((line) => ` * ${line.replaceAll("*/", "*\\/")}`.trimEnd());
  const comment = ["/**", ...body, " */"].join(newline);
  const firstComment = comments[0];
  const preamble =
    firstComment?.isNotice && !text.startsWith("///", firstComment.start) ? firstComment.end : 0;
  const place = found?.start ?? (preamble || (/^#!.*/.exec(text)?.[0].length ?? 0));
  const before = text.slice(0, place) + (!found && place > 0 ? newline : "");
  const after = found ? text.slice(found.end) : newline + (place > 0 ? "" : newline) + text.slice(place);
  const start = lineCount(before);
  return {
    text: before + comment + after,
    start,
    end: start + body.length + 1,
    description: summaryOf(lines),
  };
}
