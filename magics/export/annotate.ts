// Gives types to the parameters that cells left without, so that the export passes `tsc --strict`.
import { join, sep } from "node:path";
import ts from "typescript";
import { descendants } from "../../src/compiler/declarations.js";
import { Edits } from "../../src/compiler/edits.js";
import { parseLoosely } from "../../src/compiler/parse.js";
import type { FlowView } from "../session/view.js";
import { checkerFor, errorsIn } from "./checker.js";
import type { Plan } from "./plan.js";
import type { Printed } from "./print.js";
import { isSelfContained, isTopLevel, keysOf, slotsOf, type Slot } from "./slots.js";

/** A parameter or a variable has, or its parts have, the type `any` only for lack of another. */
const IMPLICIT_ANY = [7005, 7006, 7019, 7031, 7034];

/** The files' texts. What still does not pass is added to the plan's notes. */
export function annotate(
  view: FlowView,
  plan: Plan,
  printed: readonly Printed[],
  directory: string,
): string[] {
  const paths = printed.map(({ name }) => join(directory, name).replaceAll(sep, "/"));
  const check = checkerFor(paths);
  const syntax = printed.map(({ text }) => parseLoosely(text));
  const slots = slotsOf(view, plan, printed, syntax);
  const typed =
    slots.length > 0 ? withFittingTypes(syntax, slots, paths, check) : printed.map(({ text }) => text);
  const program = check(typed);
  const texts = paths.map((path) => withAny(program, path));
  const [first, ...others] = errorsIn(check(texts), paths);
  if (first) {
    const { text } = first.file!;
    const line = text
      .slice(text.lastIndexOf("\n", first.start) + 1)
      .split("\n", 1)[0]!
      .trim();
    const more = others.length > 0 ? ` (and ${others.length} more)` : "";
    const reason = ts.flattenDiagnosticMessageText(first.messageText, " ");
    plan.notes.push(`tsc --strict will object to \`${line.slice(0, 80)}\`: ${reason}${more}`);
  }
  return texts;
}

/** Each round sees what the one before it wrote: types as the checker names them, then those that do not fit. */
function withFittingTypes(
  syntax: readonly ts.SourceFile[],
  slots: readonly Slot[],
  paths: readonly string[],
  check: (texts: readonly string[]) => ts.Program,
): string[] {
  const topParameters = (file: ts.SourceFile) => descendants(file).filter(ts.isParameter).filter(isTopLevel);
  const before = syntax.map(topParameters);
  const parametersIn = (program: ts.Program) => {
    const all = paths.map((path) => topParameters(program.getSourceFile(path)!));
    return slots.map(({ file, parameter }) => all[file]![before[file]!.indexOf(parameter)]!);
  };
  const probed = check(withTypes(syntax, slots));
  parametersIn(probed).forEach(({ type }, index) => {
    const slot = slots[index]!;
    const written = ts.isIdentifier(slot.parameter.name)
      ? [type]
      : (type as ts.TypeLiteralNode).members.map((member) => (member as ts.PropertySignature).type);
    slot.types = slot.types.map((probe, at) =>
      probe?.includes("typeof") ? (plainName(probed.getTypeChecker(), written[at]!) ?? probe) : probe,
    );
  });
  const named = check(withTypes(syntax, slots));
  const errors = errorsIn(named, paths).filter(({ code }) => !IMPLICIT_ANY.includes(code));
  parametersIn(named).forEach(({ parent }, index) => {
    const isAtFault = errors.some(
      ({ file, start = 0 }) => file === parent.getSourceFile() && start >= parent.pos && start < parent.end,
    );
    if (isAtFault) slots[index]!.types.fill(undefined);
  });
  return withTypes(syntax, slots);
}

function plainName(checker: ts.TypeChecker, node: ts.TypeNode): string | undefined {
  const type = checker.getBaseTypeOfLiteralType(checker.getTypeFromTypeNode(node));
  if (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Never)) return "any";
  const symbol = type.aliasSymbol ?? type.getSymbol();
  if (symbol?.declarations?.[0]?.getSourceFile().fileName.includes("/nodejs-polars/"))
    return `pl.${symbol.name}`;
  const text = checker.typeToString(type, node, ts.TypeFormatFlags.NoTruncation);
  return text.length <= 120 && (isSelfContained(text) || /^\w+(\[\])?$/.test(text)) ? text : undefined;
}

function insertType(
  edits: Edits,
  {
    name,
    parent,
    questionToken,
  }: ts.ParameterDeclaration | (ts.VariableDeclaration & { questionToken?: undefined }),
  type: string,
): void {
  const isBare =
    ts.isArrowFunction(parent) &&
    !parent.getChildren().some(({ kind }) => kind === ts.SyntaxKind.OpenParenToken);
  if (isBare) edits.insert(name.getStart(), "(");
  edits.insert((questionToken ?? name).end, `: ${type}${isBare ? ")" : ""}`);
}

function withTypes(syntax: readonly ts.SourceFile[], slots: readonly Slot[]): string[] {
  return syntax.map((file, index) => {
    const edits = new Edits();
    const own = slots.filter((slot) => slot.file === index);
    for (const { parameter, types } of own) {
      const { name } = parameter;
      const member = (key: string, at: number) =>
        `${key}${(name as ts.ObjectBindingPattern).elements[at]!.initializer ? "?" : ""}: ${types[at] ?? "any"}`;
      insertType(
        edits,
        parameter,
        ts.isIdentifier(name) ? (types[0] ?? "any") : `{ ${keysOf(parameter).map(member).join("; ")} }`,
      );
    }
    const imports = file.statements.filter(ts.isImportDeclaration);
    const needsPolars = own.some(({ types }) => types.some((type) => /\bpl\./.test(type ?? "")));
    if (needsPolars && !imports.some((each) => /\bpl\b/.test(each.getText())))
      edits.insert(
        imports.findLast((each) => !each.moduleSpecifier.getText().startsWith('".'))?.end ??
          file.text.indexOf("\n\n") + 1,
        '\nimport type { pl } from "nodejs-polars";\n',
      );
    return edits.applyTo(file.text);
  });
}

function withAny(program: ts.Program, path: string): string {
  const file = program.getSourceFile(path)!;
  const starts = new Set(
    errorsIn(program, [path])
      .filter(({ code }) => IMPLICIT_ANY.includes(code))
      .map(({ start }) => start),
  );
  const edits = new Edits();
  for (const node of starts.size > 0 ? descendants(file) : []) {
    if (!(ts.isParameter(node) || ts.isVariableDeclaration(node)) || node.type) continue;
    if (!starts.has(node.getStart()) && !descendants(node.name).some((part) => starts.has(part.getStart())))
      continue;
    const isList = ts.isParameter(node) ? node.dotDotDotToken : node.initializer?.getText() === "[]";
    insertType(edits, node, isList ? "any[]" : "any");
  }
  return edits.applyTo(file.text);
}
