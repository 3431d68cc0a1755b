// Column names that a frame does not have. It follows the calls on a frame whose columns are known, and gives up
// wherever it is unsure, since a false warning costs more than a missed one.
import ts from "typescript";
import { didYouMean } from "../../../src/base/errors.js";
import { parameterKey, type SourceText } from "../protocol.js";
import type { Slip } from "./polars-slips.js";

type Columns = ReadonlySet<string>;

const setOf = (names: string) => new Set(names.split(" "));
const KEEPS_COLUMNS = setOf(
  "filter where sort head tail limit slice clone drop dropNulls unique sample shuffle fillNull lazy collect collectSync groupBy",
);
const MAY_ADD_COLUMNS = setOf("select withColumns withColumn agg");
const TAKES_NAMES = setOf("getColumn select drop dropNulls sort groupBy explode unnest toDummies");
const TAKES_EXPRESSIONS = setOf("select withColumns withColumn filter where agg sort groupBy");
const KEEPS_RECORDS = setOf("filter slice sort toSorted reverse");
const VISITS_RECORDS = setOf("map flatMap filter forEach find findIndex some every");
const UNNAMED_RESULTS = ["literal", "len", "count"];
const CHANGES_IN_PLACE = /\.(columns\s*=[^=]|insertAtIdx|replaceAtIdx|hstack)/;

function methodCall(
  node: ts.Node,
): { receiver: ts.Expression; method: string; args: readonly ts.Expression[] } | undefined {
  if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) return undefined;
  return { receiver: node.expression.expression, method: node.expression.name.text, args: node.arguments };
}

const literalsIn = (node: ts.Node): ts.StringLiteralLike[] =>
  ts.isStringLiteralLike(node)
    ? [node]
    : ts.isArrayLiteralExpression(node)
      ? node.elements.flatMap(literalsIn)
      : [];

/** Whether a chain of calls starts at `pl` and stays an expression. */
function isPlExpression(node: ts.Node): boolean {
  if (ts.isCallExpression(node)) return isPlExpression(node.expression);
  if (!ts.isPropertyAccessExpression(node)) return ts.isIdentifier(node) && node.text === "pl";
  return !/^([A-Z]|read|scan|concat$|select$)/.test(node.name.text) && isPlExpression(node.expression);
}

/** The names in `pl.col(...)` and `.over(...)`, but not those that are meant for another frame. */
function referencesIn(node: ts.Node): ts.StringLiteralLike[] {
  if (ts.isFunctionLike(node) || (ts.isCallExpression(node) && !isPlExpression(node))) return [];
  const call = methodCall(node);
  if (call?.method === "eval") return referencesIn(call.receiver);
  const found = call && /^(cols?|over)$/.test(call.method) ? call.args.flatMap(literalsIn) : [];
  ts.forEachChild(node, (child) => void found.push(...referencesIn(child)));
  return found;
}

/** Every name that these expressions might give a result, or nothing if some are computed. */
function namesGivenBy(args: readonly ts.Node[]): string[] | undefined {
  const names = [...UNNAMED_RESULTS];
  const isOpaque = (node: ts.Node): boolean => {
    if (ts.isStringLiteralLike(node)) names.push(node.text);
    if (ts.isPropertyAssignment(node) && ts.isIdentifier(node.name))
      return (names.push(node.name.text), isOpaque(node.initializer));
    if (ts.isPropertyAccessExpression(node))
      return /^(prefix|suffix|struct|Series)$/.test(node.name.text) || isOpaque(node.expression);
    return ts.isIdentifier(node)
      ? node.text !== "pl"
      : ts.isTemplateExpression(node) || ts.isBinaryExpression(node) || !!ts.forEachChild(node, isOpaque);
  };
  return args.some(isOpaque) ? undefined : names;
}

export function columnSlips(
  file: ts.SourceFile,
  checker: ts.TypeChecker,
  { schemas, text }: SourceText,
): Slip[] {
  if (!schemas?.size || CHANGES_IN_PLACE.test(text)) return [];
  const isAssigned = (name: string) =>
    new RegExp(String.raw`${name.replaceAll("$", "\\$")}\s*(\?\?|\|\|)?=(?![=>])`).test(text);
  const declarationOf = (node: ts.Node) =>
    ts.isIdentifier(node) ? checker.getSymbolAtLocation(node)?.valueDeclaration : undefined;
  const seen = new Set<ts.Node>();
  /** Applies `find` to what a constant was made from. */
  const behind = (node: ts.Node, find: (node: ts.Node) => Columns | undefined) => {
    const declaration = declarationOf(node);
    const isConstant =
      declaration && ts.isVariableDeclaration(declaration) && declaration.parent.flags & ts.NodeFlags.Const;
    if (!isConstant || !declaration.initializer || seen.has(declaration)) return undefined;
    seen.add(declaration);
    const columns = find(declaration.initializer);
    seen.delete(declaration);
    return columns;
  };

  const ofFrame = (node: ts.Node): Columns | undefined => {
    if (ts.isParenthesizedExpression(node) || ts.isAwaitExpression(node)) return ofFrame(node.expression);
    const declaration = declarationOf(node);
    if (declaration) {
      const name = node.getText();
      const key = keyOf(declaration, name);
      const schema = key === undefined || isAssigned(name) ? undefined : schemas.get(key);
      return schema ? new Set(schema.keys()) : behind(node, ofFrame);
    }
    const call = methodCall(node);
    const columns = call && ofFrame(call.receiver);
    if (!columns || KEEPS_COLUMNS.has(call.method))
      return call?.method === "groupBy" ? withAdded(columns, call.args) : columns;
    return MAY_ADD_COLUMNS.has(call.method) ? withAdded(columns, call.args) : undefined;
  };
  const ofRecords = (node: ts.Node): Columns | undefined => {
    const call = methodCall(node);
    if (!call) return behind(node, ofRecords);
    return call.method === "toRecords"
      ? ofFrame(call.receiver)
      : KEEPS_RECORDS.has(call.method)
        ? ofRecords(call.receiver)
        : undefined;
  };
  const ofRecord = (node: ts.Node): Columns | undefined => {
    if (ts.isElementAccessExpression(node)) return ofRecords(node.expression);
    const declaration = declarationOf(node);
    const loop = declaration?.parent.parent;
    if (loop && ts.isForOfStatement(loop) && ts.isVariableDeclaration(declaration))
      return ofRecords(loop.expression);
    const isFirst =
      declaration && ts.isParameter(declaration) && declaration.parent.parameters[0] === declaration;
    const call = isFirst ? methodCall(declaration.parent.parent) : undefined;
    return call && VISITS_RECORDS.has(call.method) ? ofRecords(call.receiver) : behind(node, ofRecord);
  };

  const slips: Slip[] = [];
  const expect = (columns: Columns | undefined, names: readonly (ts.StringLiteralLike | ts.MemberName)[]) => {
    for (const name of names) {
      if (!columns || columns.has(name.text) || /^(\*|\^.*\$)$/.test(name.text)) continue;
      const message = `The frame has no column "${name.text}".${didYouMean(name.text, [...columns])}`;
      slips.push({ start: name.getStart(), message });
    }
  };
  const visit = (node: ts.Node): void => {
    const call = methodCall(node);
    if (call && TAKES_NAMES.has(call.method)) expect(ofFrame(call.receiver), call.args.flatMap(literalsIn));
    if (call && TAKES_EXPRESSIONS.has(call.method))
      expect(ofFrame(call.receiver), call.args.flatMap(referencesIn));
    const isCalled = node.parent && ts.isCallExpression(node.parent) && node.parent.expression === node;
    if (ts.isPropertyAccessExpression(node) && !isCalled && !isAssigned(`\\.${node.name.text}`)) {
      const columns = ofFrame(node.expression) ?? ofRecord(node.expression);
      if (columns && !checker.getTypeAtLocation(node.expression).getProperty(node.name.text))
        expect(columns, [node.name]);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return slips;
}

function withAdded(columns: Columns | undefined, args: readonly ts.Node[]): Columns | undefined {
  const added = columns && namesGivenBy(args);
  return added && new Set([...columns, ...added]);
}

/** A name from outside is declared without a value. A parameter is known by its top-level function. */
function keyOf(declaration: ts.Declaration, name: string): string | undefined {
  if (ts.isVariableDeclaration(declaration))
    return ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient ? name : undefined;
  const owner = ts.isParameter(declaration) ? ts.getNameOfDeclaration(declaration.parent) : undefined;
  return owner && parameterKey(owner.getText(), name);
}
