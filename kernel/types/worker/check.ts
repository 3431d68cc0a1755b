import ts from "typescript";
import { definedFunctions } from "../../../src/compiler/declarations.js";
import type { Check, Findings, SourceText } from "../protocol.js";
import { columnSlips } from "./column-slips.js";
import { polarsSlips } from "./polars-slips.js";
import type { Project } from "./project.js";
import { isMissingName, isReportable } from "./reportable.js";

/** A type's name holds a path into node_modules, which matters only to declarations that are published. */
const NOT_PORTABLE = new Set([2742, 2883]);

export function check(
  project: Project,
  sources: readonly SourceText[],
  checks: readonly Check[],
): Findings[] {
  const types = [...new Set(checks.flatMap(({ edges }) => edges.map(({ given }) => given)))];
  const feeders: SourceText = {
    id: Number.MAX_SAFE_INTEGER,
    kind: "summary",
    text: types.map((type, index) => `type Given${index} = ${type};`).join("\n"),
    links: [],
    modules: new Map(),
    parameters: new Map(),
  };
  project.open([...sources, feeders]);
  const program = project.service.getProgram()!;
  const checker = program.getTypeChecker();
  const fileOf = (id: number) => program.getSourceFile(project.pathOf(id))!;
  const aliases = fileOf(feeders.id).statements.filter(ts.isTypeAliasDeclaration);
  const givenTypes = new Map(types.map((type, index) => [type, aliases[index]!.type]));

  const printed = (type: ts.Type) => withoutMarks(checker.typeToString(type));

  return checks.map(({ source, edges }) => {
    const [file, translation] = [fileOf(source), project.translationOf(source)];
    const isSound = program.getSyntacticDiagnostics(file).length === 0;
    const errors = (isSound ? program.getSemanticDiagnostics(file) : [])
      .filter(isReportable)
      .flatMap((diagnostic) => {
        const line = translation.lineOf(diagnostic.start ?? 0);
        const message = ts.flattenDiagnosticMessageText(diagnostic.messageText, "\n");
        return line === undefined
          ? []
          : { line, message: withoutMarks(withoutPaths(message)), isMissingName: isMissingName(diagnostic) };
      });
    const slips = isSound
      ? [...polarsSlips(file, checker), ...columnSlips(file, checker, translation.source)]
      : [];
    for (const { start, message } of slips) {
      const line = translation.lineOf(start);
      if (line !== undefined) errors.push({ line, message, isMissingName: false });
    }
    const misfits = edges.flatMap((edge, index) => {
      const parameter = parameterOf(fileOf(edge.source), edge.functionName, edge.parameter);
      const line = parameter && project.translationOf(edge.source).lineOf(parameter.getStart());
      if (!parameter || line === undefined) return [];
      const wanted = checker.getTypeOfSymbol(checker.getSymbolAtLocation(parameter)!);
      const given = checker.getTypeFromTypeNode(givenTypes.get(edge.given)!);
      if (checker.isTypeAssignableTo(checker.getNonNullableType(given), wanted)) return [];
      // A node's result is `string` to TypeScript even if it only ever returns "fast".
      if (
        checker.isTypeAssignableTo(
          checker.getNonNullableType(given),
          checker.getBaseTypeOfLiteralType(wanted),
        )
      )
        return [];
      return { edge: index, line, wanted: printed(wanted), given: printed(given) };
    });
    const summary = isSound && translation.source.kind === "plain" ? summaryOf(project, file) : undefined;
    return { errors, misfits, summary };
  });
}

/** The name of a parameter, or of a key of the one destructured object. A generic function fits many types. */
function parameterOf(file: ts.SourceFile, functionName: string, key: string): ts.Identifier | undefined {
  const { syntax } =
    file.statements.flatMap(definedFunctions).find(({ name }) => name.text === functionName) ?? {};
  if (!syntax || syntax.typeParameters) return undefined;
  const bindings = syntax.parameters.flatMap(
    (parameter): readonly (ts.ParameterDeclaration | ts.BindingElement)[] =>
      ts.isObjectBindingPattern(parameter.name) ? parameter.name.elements : [parameter],
  );
  const found = bindings.find(
    (each) => ((ts.isBindingElement(each) && each.propertyName) || each.name).getText() === key,
  );
  return found && !found.dotDotDotToken && ts.isIdentifier(found.name) ? found.name : undefined;
}

/** The file's declarations, if every type in them can be written down. */
function summaryOf({ service }: Project, file: ts.SourceFile): string | undefined {
  const { outputFiles, diagnostics } = service.getEmitOutput(file.fileName, true, true);
  return diagnostics.every(({ code }) => NOT_PORTABLE.has(code)) ? outputFiles[0]?.text : undefined;
}

const withoutMarks = (text: string) =>
  text.replace(/ & \{ readonly "~columns"\?: .*?(\| undefined; \}|$)/gm, "");

/** Users know nothing of the files that their cells become. */
export const withoutPaths = (text: string): string =>
  text
    .replace(/import\("[^"]*"(, \{[^)]*\})?\)\./g, "")
    .replace(/(typeof import\()?"[^"]*cellflow~\d+[^"]*"\)?/g, "module");
