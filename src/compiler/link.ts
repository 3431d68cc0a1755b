// Decides where each name that the code uses comes from, and rewrites the use to match.
import ts from "typescript";
import type { Reference, Unit } from "./analyse.js";
import type { Edits } from "./edits.js";
import { startsListedStatement } from "./lower.js";
import { isMutationTarget } from "./modifier-syntax.js";
import { locationAt } from "./parse.js";
import { RUNTIME, SCOPE, type ProgramKind } from "./program.js";
import { builtInPath, isWritten, pathFrom, withWrappers } from "./tokens.js";

export interface Surroundings {
  readonly kind: ProgramKind;
  /** Whether an undeclared name is a built-in of JavaScript or Node that nothing shadows. */
  isBuiltIn(name: string): boolean;
  isModifier(name: string): boolean;
}

export interface TopLevel {
  readonly declared: ReadonlySet<string>;
  readonly imported: ReadonlySet<string>;
  /** The global path that an imported name stands for, as `env` does for `process.env`. */
  readonly aliases: ReadonlyMap<string, string | undefined>;
  readonly functions: ReadonlyMap<string, ts.Node>;
  /** The last expression, which is being put inside a call. */
  readonly result: ts.Expression | undefined;
}

export interface Use extends Reference {
  /** The variable's name, or a path such as `process.env.HOME`. */
  readonly name: string;
  readonly isWrite: boolean;
}

export interface Links {
  readonly uses: Use[];
  readonly builtIns: Set<string>;
  readonly outside: Map<string, number>;
}

export function link(
  references: readonly Reference[],
  top: TopLevel,
  surroundings: Surroundings,
  edits: Edits,
): Links {
  const { kind } = surroundings;
  const links: Links = { uses: [], builtIns: new Set(), outside: new Map() };
  const free = new Map<ts.Node, Reference>(references.map((reference) => [reference.node, reference]));
  const meansModifier = (node: ts.Identifier) => {
    const reference = free.get(node);
    return !!reference && (reference.inModifier || !top.declared.has(node.text));
  };

  for (const reference of references) {
    const { node, unit, inModifier } = reference;
    const name = node.text;
    const isOwn = top.declared.has(name) || top.imported.has(name);
    const mayBeNode =
      kind === "file" ? !isOwn && inModifier : !top.declared.has(name) || top.functions.has(name);
    if (mayBeNode && !top.imported.has(name) && isMutationTarget(reference, meansModifier)) {
      rewrite(node, JSON.stringify(name), edits);
      continue;
    }
    if (inModifier && surroundings.isModifier(name)) {
      rewrite(node, `${RUNTIME}.modifiers.${name}`, edits);
      continue;
    }
    if (isWithin(unit, top.functions.get(name))) continue;
    if (!isOwn && surroundings.isBuiltIn(name)) {
      links.builtIns.add(name);
      links.uses.push({ ...reference, name: builtInPath(node), isWrite: isWritten(node) });
      continue;
    }
    links.uses.push({ ...reference, name, isWrite: isWritten(node) });
    const alias = top.aliases.get(name);
    const path = alias && pathFrom(alias, node);
    if (path?.startsWith("process.env"))
      links.uses.push({ ...reference, name: path, isWrite: isWritten(node) });
    // A plain cell's own variables stay ordinary, fast ones at its top level. Its functions look them up at
    // each call, and so see a later cell's new declaration.
    if (top.declared.has(name) && (kind !== "plain" || !unit)) continue;
    const outer = withWrappers(node);
    if (!isOwn && ts.isTypeOfExpression(outer.parent)) {
      rewrite(node, `${RUNTIME}.orUndefined(${JSON.stringify(name)})`, edits);
      continue;
    }
    if (!isOwn && !links.outside.has(name))
      links.outside.set(name, locationAt(node.getSourceFile(), node.end).line);
    const { parent } = outer;
    const isCalled =
      (ts.isCallExpression(parent) && parent.expression === outer) ||
      (ts.isTaggedTemplateExpression(parent) && parent.tag === outer);
    const needsSemicolon = isCalled && startsListedStatement(node) && node.pos !== top.result?.pos;
    // Called as a property, it would get the scope as its `this`.
    rewrite(node, isCalled ? `${needsSemicolon ? ";" : ""}(0,${SCOPE}.${name})` : `${SCOPE}.${name}`, edits);
  }
  return links;
}

function isWithin(unit: Unit | undefined, node: ts.Node | undefined): boolean {
  let outer = node && unit;
  while (outer && outer.node !== node) outer = outer.parent;
  return outer !== undefined;
}

function rewrite(node: ts.Identifier, text: string, edits: Edits): void {
  const isShorthand = ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node;
  edits.replace(node.getStart(), node.end, isShorthand ? `${node.text}:${text}` : text);
}
