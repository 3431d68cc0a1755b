// `@modifier(...)` above a function: cellflow's one extension of TypeScript.
import ts from "typescript";
import type { Reference } from "./analyse.js";
import { definedFunctions, modifiersOf, unwrapped } from "./declarations.js";
import type { Edits } from "./edits.js";
import { errorAt } from "./parse.js";
import { RUNTIME } from "./program.js";

/**
 * Turns the modifiers, where they stand, into a function that gives them. A module applies them once all of its
 * top level has run, so that they can use what is declared below them; a plain cell does so at once.
 */
export function rewriteModifiers(
  statement: ts.Statement,
  local: string | undefined,
  atOnce: boolean,
  edits: Edits,
): void {
  const decorators = ts.isClassDeclaration(statement) ? [] : modifiersOf(statement).filter(ts.isDecorator);
  const [first, ...others] = decorators;
  if (!first) return;
  if (local === undefined || definedFunctions(statement).length !== 1) {
    throw errorAt(
      first,
      "A modifier has to stand above one named function: declared, or an arrow bound to a const.",
    );
  }
  edits.replace(first.getStart(), first.expression.pos, `;${RUNTIME}.modify(() => ${local}, async () => [`);
  for (const decorator of others) edits.replace(decorator.getStart(), decorator.expression.pos, ",");
  edits.insert((others.at(-1) ?? first).end, "]);");
  if (atOnce) edits.insert(statement.end, `;await ${RUNTIME}.applyModifiers();`);
}

/** A cell's nodes are known from its syntax, so `const f = decorate(() => 1, ...)` would silently be none. */
export function refuseInlineDecoration(statement: ts.Statement): void {
  if (!ts.isVariableStatement(statement)) return;
  for (const { name, initializer } of statement.declarationList.declarations) {
    const call = initializer && unwrapped(initializer);
    if (!call || !ts.isCallExpression(call) || call.expression.getText() !== "decorate") continue;
    const [first] = call.arguments;
    if (!first || !ts.isFunctionLike(unwrapped(first))) continue;
    throw errorAt(
      call,
      `In a module cell, define ${name.getText()} as a function, and write its modifiers above it with @.`,
    );
  }
}

/** It is a direct argument that names a target of `mutate(...)` or `applyTo(...)`. */
export function isMutationTarget(
  { node }: Reference,
  isModifier: (callee: ts.Identifier) => boolean,
): boolean {
  const call = node.parent;
  if (!ts.isCallExpression(call) || call.expression === node || !ts.isIdentifier(call.expression))
    return false;
  const callee = call.expression;
  return (
    (callee.text === "mutate" || (callee.text === "applyTo" && call.arguments[0] === node)) &&
    isModifier(callee)
  );
}
