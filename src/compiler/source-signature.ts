import ts from "typescript";
import type { Parameter, Signature } from "../modules/module.js";
import { UNNAMED_PARAMETER } from "../modules/signature-text.js";
import { modifiersOf } from "./declarations.js";
import { locationAt } from "./parse.js";
import { withWrappers } from "./tokens.js";

const textOf = (type: ts.TypeNode | undefined) => type?.getText().replace(/\s+/g, " ");

export function signatureFromSyntax(syntax: ts.FunctionLikeDeclaration): Signature {
  const holder = ts.isExpression(syntax) ? withWrappers(syntax).parent : syntax;
  const isNamedByHolder = ts.isVariableDeclaration(holder) || ts.isPropertyAssignment(holder);
  const name = isNamedByHolder ? holder.name : syntax.name;
  const declared = syntax.parameters.filter((parameter) => parameter.name.getText() !== "this");
  const [first] = declared;
  const destructured = declared.length === 1 && !!first && ts.isObjectBindingPattern(first.name);
  const parameters = destructured ? keyParameters(first) : declared.map(positionalParameter);
  const isReadable = parameters.every((parameter) => parameter !== undefined);
  const { type, body } = syntax;
  const isPromise = type && ts.isTypeReferenceNode(type) && type.typeName.getText() === "Promise";
  return {
    name: name && "text" in name ? name.text : "",
    parameters: isReadable ? parameters : [],
    destructured,
    type: textOf(isPromise ? type.typeArguments?.[0] : type),
    doc: docOf(ts.isVariableDeclaration(holder) ? holder.parent.parent : isNamedByHolder ? holder : syntax),
    location: locationAt(syntax.getSourceFile(), (name ?? syntax).getStart()),
    empty: !!body && ts.isBlock(body) && body.statements.length === 0,
    ...(!isReadable && { problem: UNNAMED_PARAMETER }),
  };
}

function positionalParameter({
  name,
  questionToken,
  initializer,
  type,
  dotDotDotToken,
}: ts.ParameterDeclaration): Parameter | undefined {
  if (!ts.isIdentifier(name)) return undefined;
  return {
    name: name.text,
    optional: !!(questionToken ?? initializer),
    type: textOf(type),
    ...(dotDotDotToken && { rest: true }),
  };
}

function keyParameters({ name: pattern, type }: ts.ParameterDeclaration): (Parameter | undefined)[] {
  const members = membersOf(type).filter(ts.isPropertySignature);
  return (pattern as ts.ObjectBindingPattern).elements.map((element) => {
    const key = element.propertyName ?? element.name;
    if (element.dotDotDotToken || !("text" in key)) return undefined;
    const member = members.find(({ name }) => "text" in name && name.text === key.text);
    return {
      name: key.text,
      optional: !!(element.initializer ?? member?.questionToken),
      type: textOf(member?.type),
    };
  });
}

/** Of an object type written in place, or declared in the same cell or file. */
function membersOf(type: ts.TypeNode | undefined): readonly ts.TypeElement[] {
  if (type && ts.isTypeLiteralNode(type)) return type.members;
  if (!type || !ts.isTypeReferenceNode(type)) return [];
  const wanted = type.typeName.getText();
  for (const statement of type.getSourceFile().statements) {
    if (ts.isInterfaceDeclaration(statement) && statement.name.text === wanted) return statement.members;
    const isAlias = ts.isTypeAliasDeclaration(statement) && statement.name.text === wanted;
    if (isAlias && ts.isTypeLiteralNode(statement.type)) return statement.type.members;
  }
  return [];
}

/** The doc comment may stand above the modifiers, or between them and the function. */
function docOf(node: ts.Node): string | undefined {
  const { text } = node.getSourceFile();
  const positions = [node.pos, ...modifiersOf(node).map(({ end }) => end)];
  const comments = positions.flatMap((at) => [
    ...(ts.getTrailingCommentRanges(text, at) ?? []),
    ...(ts.getLeadingCommentRanges(text, at) ?? []),
  ]);
  const doc = comments
    .map(({ pos, end }) => text.slice(pos, end))
    .findLast((comment) => /^\/\*\*[^/]/.test(comment));
  return doc
    ?.slice(3, -2)
    .replace(/^[ \t]*\* ?/gm, "")
    .replace(/\r/g, "")
    .trim();
}
