// Type-checks files that are not written yet.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import ts from "typescript";

const registry = ts.createDocumentRegistry();

export const errorsIn = (program: ts.Program, paths: readonly string[]): ts.Diagnostic[] =>
  paths.flatMap((path) => program.getSemanticDiagnostics(program.getSourceFile(path)));

/** Checks texts as if they were at `paths`, with this copy of cellflow and polars whether or not any is installed there. */
export function checkerFor(paths: readonly string[]): (texts: readonly string[]) => ts.Program {
  const { resolve } = createRequire(import.meta.url);
  const options: ts.CompilerOptions = {
    strict: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2023,
    lib: ["lib.esnext.d.ts"],
    module: ts.ModuleKind.Preserve,
    types: ["node"],
    typeRoots: [join(resolve("@types/node/package.json"), "../..")],
    paths: Object.fromEntries(
      ["cellflow", "nodejs-polars"].map((name) => [name, [resolve(name).replace(/js$/, "d.ts")]]),
    ),
  };
  let current: readonly string[] = [];
  const read = (path: string) =>
    current[paths.indexOf(path)] ?? (existsSync(path) ? readFileSync(path, "utf8") : undefined);
  const service = ts.createLanguageService(
    {
      getCompilationSettings: () => options,
      getScriptFileNames: () => [...paths],
      getScriptVersion: (path) =>
        current[paths.indexOf(path)] ?? String(ts.sys.getModifiedTime?.(path)?.getTime()),
      getScriptSnapshot: (path) =>
        read(path) === undefined ? undefined : ts.ScriptSnapshot.fromString(read(path)!),
      getCurrentDirectory: () => process.cwd(),
      getDefaultLibFileName: () => join(resolve("typescript"), "../lib.d.ts"),
      fileExists: (path) => paths.includes(path) || ts.sys.fileExists(path),
      directoryExists: (path) => paths.some((each) => each.startsWith(path)) || ts.sys.directoryExists(path),
      readFile: read,
      realpath: (path) => (paths.includes(path) ? path : ts.sys.realpath!(path)),
    },
    registry,
  );
  return (texts) => {
    current = texts;
    return service.getProgram()!;
  };
}
