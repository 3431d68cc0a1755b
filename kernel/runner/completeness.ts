import ts from "typescript";
import { HELP_REQUEST } from "../protocol/bridge.js";

export type Completeness = { status: "complete" | "invalid" } | { status: "incomplete"; indent: string };

/** An unterminated template or comment: more lines can mend these two. */
const RUNS_TO_THE_END = new Set([1160, 1010]);
/** An unterminated string or regular expression: they cannot mend these. */
const ENDS_WITH_ITS_LINE = new Set([1002, 1161]);

/** Whether a console should run `code` on Enter, or ask for another line. */
export function completenessOf(code: string): Completeness {
  if (HELP_REQUEST.test(code.trim()) || /^![^\n]*$/.test(code.trim())) return { status: "complete" };
  const lastLine = code.slice(code.lastIndexOf("\n") + 1);
  const indent = /^[ \t]*/.exec(lastLine)![0] + (/[{[(]$/.test(lastLine.trimEnd()) ? "  " : "");
  const incomplete = { status: "incomplete", indent } as const;
  // A cell magic takes any number of lines, so a blank one ends it.
  const isCellMagic = /^(\/\/\s*)?%%\w/.test(code.trimStart());
  if (isCellMagic && lastLine.trim() !== "") return incomplete;

  const script = code.replace(/^[ \t]*%%?[a-z].*$/gim, "").trimEnd();
  const file = ts.createSourceFile("cell.ts", script, ts.ScriptTarget.Latest);
  const [problem] = (file as unknown as { parseDiagnostics: ts.DiagnosticWithLocation[] }).parseDiagnostics;
  if (!problem) return { status: "complete" };
  const isAtEnd = problem.start >= file.endOfFileToken.pos && !ENDS_WITH_ITS_LINE.has(problem.code);
  if (isAtEnd || RUNS_TO_THE_END.has(problem.code)) return incomplete;
  return { status: isCellMagic ? "complete" : "invalid" };
}
