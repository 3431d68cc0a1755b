// Type-checks files that are not written yet.
import ts from "typescript";
import { TypeHost, withSlashes } from "../../src/compiler/type-host.js";

const registry = ts.createDocumentRegistry();

export const errorsIn = (program: ts.Program, paths: readonly string[]): ts.Diagnostic[] =>
  paths.flatMap((path) => program.getSemanticDiagnostics(program.getSourceFile(path)));

/** Checks texts as if they were at `paths`, with this copy of cellflow and polars whether or not any is installed there. */
export function checkerFor(paths: readonly string[]): (texts: readonly string[]) => ts.Program {
  const host = new TypeHost({ options: { target: ts.ScriptTarget.ES2023, allowJs: false }, registry });
  return (texts) =>
    host
      .open(new Map(paths.map((path, index) => [withSlashes(path), { text: texts[index]! }])))
      .getProgram()!;
}
