import ts from "typescript";
import { CellflowError, SourceError, type Location } from "../base/errors.js";

const MAX_SOURCE_LENGTH = 20_000_000;

const OPTIONS = { languageVersion: ts.ScriptTarget.ESNext, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };

/** Parses as a module, whatever the text holds, and never throws for what it holds. */
export function parseLoosely(source: string, label = "cell"): ts.SourceFile {
  const setExternalModuleIndicator = (file: ts.SourceFile) =>
    Object.assign(file, { externalModuleIndicator: true });
  const file = ts.createSourceFile(
    "cell.ts",
    source,
    { ...OPTIONS, setExternalModuleIndicator },
    true,
    ts.ScriptKind.TS,
  );
  file.fileName = label;
  return file;
}

export function syntaxErrorsOf(file: ts.SourceFile): readonly ts.DiagnosticWithLocation[] {
  return (file as ts.SourceFile & { parseDiagnostics: ts.DiagnosticWithLocation[] }).parseDiagnostics;
}

export function parse(source: string, label: string): ts.SourceFile {
  if (source.length > MAX_SOURCE_LENGTH) {
    throw new CellflowError(
      `${label} is longer than ${MAX_SOURCE_LENGTH.toLocaleString("en")} characters. Keep data in a file, and read it from there.`,
    );
  }
  const file = parseLoosely(source, label);
  const [problem] = syntaxErrorsOf(file);
  if (!problem) return file;
  throw new SourceError(ts.flattenDiagnosticMessageText(problem.messageText, "\n"), {
    location: locationAt(file, problem.start),
  });
}

export function locationAt(file: ts.SourceFile, position: number): Location {
  return { file: file.fileName, line: file.getLineAndCharacterOfPosition(position).line + 1 };
}

export function errorAt(node: ts.Node, message: string): SourceError {
  return new SourceError(message, { location: locationAt(node.getSourceFile(), node.getStart()) });
}

/** Runs a step that walks the syntax tree by recursion. */
export function refusingDeepNesting<T>(label: string, walk: () => T): T {
  try {
    return walk();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new CellflowError(
      `The code of ${label} is nested too deeply. Split its longest expression into several statements.`,
    );
  }
}

const UNTERMINATED_COMMENT = 1010;
const UNTERMINATED_TEMPLATE = 1160;

/** Whether `source` ends between two statements. If it ends inside a comment or template, `closer` ends that. */
export function endOfCode(source: string): { isComplete: boolean; isTerminated: boolean; closer?: RegExp } {
  const file = refusingDeepNesting("this cell", () => parseLoosely(source));
  const codes = syntaxErrorsOf(file).map(({ code }) => code);
  const last = file.statements.at(-1);
  const isTerminated =
    !last || source[last.end - 1] === ";" || ts.isFunctionDeclaration(last) || ts.isClassDeclaration(last);
  const closer = codes.includes(UNTERMINATED_COMMENT)
    ? /\*\//
    : codes.includes(UNTERMINATED_TEMPLATE)
      ? /`|\$\{/
      : undefined;
  return { isComplete: codes.length === 0, isTerminated, closer };
}
