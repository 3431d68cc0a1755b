import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, it } from "vitest";

it("types results after their modules and the result builder", () => {
  const path = fileURLToPath(new URL("typed-results.ts", import.meta.url));
  const options = {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    types: ["node"],
  };
  const program = ts.createProgram([path], options);
  const problems = program.getSemanticDiagnostics(program.getSourceFile(path));
  expect(
    problems.map(
      ({ file, start = 0, messageText }) =>
        `${file?.getLineAndCharacterOfPosition(start).line}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`,
    ),
  ).toEqual([]);
});
