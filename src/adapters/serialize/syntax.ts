// Finds the free variables of a piece of JavaScript.
import { parse, parseExpressionAt, type AnyNode, type Options } from "acorn";
import { analyze } from "eslint-scope";

export interface Need {
  /** The properties that are taken from it, unless it is also used whole. */
  members: Set<string> | undefined;
  isAssigned: boolean;
}

export interface Code {
  /** An expression. */
  readonly source: string;
  readonly needs: ReadonlyMap<string, Need>;
  readonly isClass: boolean;
  /** True if it uses the `this` or `super` of the enclosing code. */
  readonly usesOuterThis: boolean;
}

const OPTIONS: Options = {
  ecmaVersion: "latest",
  ranges: true,
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true,
};

function attempt(source: string): AnyNode | undefined {
  try {
    const node = parseExpressionAt(source, 0, OPTIONS);
    return node.end === source.length ? node : undefined;
  } catch {
    return undefined;
  }
}

/** `text` is what `toString()` gives. Undefined if it cannot stand alone, as with the use of a `#private` name. */
export function codeOf(text: string): Code | undefined {
  const direct = attempt(text);
  if (direct) return describe(text, direct);
  const holder = attempt(`{${text}}`);
  const method = holder?.type === "ObjectExpression" ? holder.properties[0] : undefined;
  if (method?.type !== "Property" || method.value.type !== "FunctionExpression") return undefined;
  const { async, generator, start } = method.value;
  return codeOf(`${async ? "async " : ""}function${generator ? "*" : ""}${text.slice(start - 1)}`);
}

function* nodesIn(root: AnyNode): Generator<AnyNode> {
  const open: unknown[] = [root];
  for (const part of open) {
    if (typeof part !== "object" || part === null) continue;
    if ("type" in part) yield part as AnyNode;
    for (const child of Object.values(part)) open.push(child);
  }
}

function describe(source: string, root: AnyNode): Code {
  const program = { type: "Program", body: [{ type: "ExpressionStatement", expression: root }] };
  const { globalScope, scopes } = analyze(program as never, { ecmaVersion: 2024 });
  const members = new Map<unknown, string>();
  let usesSuper = false;
  for (const node of nodesIn(root)) {
    if (node.type === "MemberExpression" && !node.computed && node.property.type === "Identifier")
      members.set(node.object, node.property.name);
    usesSuper ||= node.type === "Super";
  }
  const needs = new Map<string, Need>();
  for (const reference of globalScope?.through ?? []) {
    const { name } = reference.identifier;
    const need = needs.get(name) ?? { members: new Set(), isAssigned: false };
    const member = members.get(reference.identifier);
    need.members = member === undefined ? undefined : need.members?.add(member);
    need.isAssigned ||= reference.isWrite();
    needs.set(name, need);
  }
  const isClass = root.type === "ClassExpression";
  const owners = scopes.filter(
    ({ type, block }) => type === "class" || (block.type as string).startsWith("Function"),
  );
  const isOwned = ({ start }: AnyNode) =>
    owners.some(({ block: { range = [0, 0] } }) => range[0] <= start && start < range[1]);
  const borrowsThis = [...nodesIn(root)].some((node) => node.type === "ThisExpression" && !isOwned(node));
  return { source, needs, isClass, usesOuterThis: borrowsThis || (usesSuper && !isClass) };
}

/** What gives the top-level constant `name` its value in a compiled program, as a function, with its line from 0. */
export function initializerOf(program: string, name: string): { code: Code; line: number } | undefined {
  const [wrapper] = parse(program, OPTIONS).body;
  const main = wrapper?.type === "ExpressionStatement" ? wrapper.expression : undefined;
  if (main?.type !== "FunctionExpression") return undefined;
  const init = main.body.body
    .flatMap((statement) =>
      statement.type === "VariableDeclaration" && statement.kind === "const" ? statement.declarations : [],
    )
    .find(({ id }) => id.type === "Identifier" && id.name === name)?.init;
  const code = init && codeOf(`async()=>(${program.slice(init.start, init.end)})`);
  return code ? { code, line: program.slice(0, init.start).split("\n").length - 1 } : undefined;
}
