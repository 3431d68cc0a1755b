// Top-level statements without their comments, layout and types, and what each takes from around it.
import ts from "typescript";
import { getOrInsert } from "../../../src/base/collections.js";
import { sha256 } from "../../../src/base/hash.js";
import { analyse } from "../../../src/compiler/analyse.js";
import {
  descendants,
  hoistedNames,
  lexicalNames,
  onlyDefines,
  unwrapped,
} from "../../../src/compiler/declarations.js";
import { isMutationTarget } from "../../../src/compiler/modifier-syntax.js";
import { parseLoosely } from "../../../src/compiler/parse.js";
import { isWritten } from "../../../src/compiler/tokens.js";

export interface Read {
  readonly name: string;
  /** The `b` of `a.b`. */
  readonly member?: string;
}

export interface StatementCode {
  readonly syntax: ts.Statement;
  readonly hash: string;
  readonly declares: readonly string[];
  readonly reads: readonly Read[];
  /** What it assigns to or visibly changes, also inside its functions. */
  readonly writes: readonly string[];
  /** What it hands to a call whose result it drops, which it does for the call's effect. */
  readonly hands: readonly string[];
  /** The functions that it gives modifiers to. */
  readonly decorates: readonly string[];
  /** The specifiers of its `import()` and `require()` calls. */
  readonly loads: readonly string[];
  readonly runsCode: boolean;
}

const { SyntaxKind } = ts;
/** They change nothing, and formatters add and remove them. The tree already says how operators group. */
const IDLE = new Set<unknown>([
  SyntaxKind.ParenthesizedExpression,
  SyntaxKind.ExportKeyword,
  SyntaxKind.EmptyStatement,
]);
const ONLY_LOOKS = /^(console|display|chart|decorate)\b/;
const known = new WeakMap<ts.SourceFile, StatementCode[]>();

export const codeOf = (file: ts.SourceFile): StatementCode[] =>
  getOrInsert(known, file, () => file.statements.map(statementCode));

function statementCode(syntax: ts.Statement): StatementCode {
  const alone = parseLoosely(syntax.getText(), syntax.getSourceFile().fileName);
  const { references, tokens } = analyse(alone);
  // A mutation is part of its target, and not the other way round.
  const nodes = references.filter((each) => !isMutationTarget(each, () => true)).map(({ node }) => node);
  const names = (some: readonly ts.Identifier[]) => some.map(({ text }) => text);
  const calls = (callee: RegExp) =>
    nodes.flatMap(({ parent, text }) => (callee.test(text) && ts.isCallExpression(parent) ? parent : []));
  const loads = descendants(alone)
    .filter(ts.isCallExpression)
    .filter(({ expression }) => /^(import|require)$/.test(expression.getText()))
    .flatMap((call) => call.arguments.filter(ts.isStringLiteralLike).map(({ text }) => text));
  const declares = [...lexicalNames(syntax), ...hoistedNames(syntax)];
  const decorated = calls(/^decorate$/).flatMap(({ arguments: [target] }) => {
    const named = nodes.find((node) => node === target);
    // In a loop over functions, any of those that the statement names may be meant.
    return named ? named.text : declares.length > 0 ? [] : names(nodes);
  });
  return {
    syntax,
    hash: sha256(withoutIdle(tokens).join(" ")),
    declares,
    reads: nodes.map(({ text, parent }) => ({
      name: text,
      member: ts.isPropertyAccessExpression(parent) ? parent.name.text : undefined,
    })),
    writes: names(nodes.filter(isWritten)),
    hands: names(nodes.filter(isHandedOver)),
    decorates: decorated,
    loads,
    runsCode: !onlyDefines(syntax),
  };
}

function isHandedOver(node: ts.Identifier): boolean {
  const call = ts.findAncestor(node, ts.isCallExpression);
  if (!call || ONLY_LOOKS.test(call.expression.getText())) return false;
  const user = ts.isAwaitExpression(call.parent) ? call.parent.parent : call.parent;
  const isDirect = call.arguments.some((each) => unwrapped(each) === node) || call.expression === node.parent;
  return isDirect && ts.isExpressionStatement(user);
}

/** A name is one token. Any other node is a token, its children and a closing one. */
function withoutIdle(tokens: readonly (string | number)[]): (string | number)[] {
  const open: boolean[] = [];
  let flags = 0;
  return tokens.flatMap((token) => {
    if (flags-- > 0 || String(token).startsWith("#")) return token;
    // Two numbers follow the mark of a function: whether it is async, and whether it is a generator.
    if (token === "f" || token === "=>") return ((flags = 2), token);
    if (token === ")") return open.pop() ? [] : token;
    open.push(IDLE.has(token));
    return IDLE.has(token) ? [] : token;
  });
}
