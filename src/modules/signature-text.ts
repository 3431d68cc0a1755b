// Reads the parameters of a function that cellflow did not compile, from its JavaScript text.
import { createRequire } from "node:module";
import type * as Acorn from "acorn";
import type { AnyFunction, Parameter, Signature } from "./module.js";

const SIMPLE_HEAD = /^(?:async\s*)?(?:function\s*\*?\s*)?[\w$]*\s*\(([\w$,\s]*)\)\s*(?:=>\s*)?(\{\s*\}$)?/;

export const UNNAMED_PARAMETER =
  "one of its parameters has no name. Write plain parameters, or one destructured object: ({ a, b }).";

const acorn = () => createRequire(import.meta.url)("acorn") as typeof Acorn;

export function signatureFromText(fn: AnyFunction): Signature {
  const text = Function.prototype.toString.call(fn);
  const unreadable = (problem: string): Signature => ({
    name: fn.name,
    parameters: [],
    destructured: false,
    problem,
  });
  if (/\{\s*\[native code\]\s*\}$/.test(text)) {
    return unreadable(
      "it is bound or built in, so its parameters have no names. Wrap it in a function of your own.",
    );
  }
  const simple = SIMPLE_HEAD.exec(text);
  if (simple) {
    const names = simple[1]?.match(/[\w$]+/g) ?? [];
    const parameters = names.map((name) => ({ name, optional: false }));
    return { name: fn.name, parameters, destructured: false, empty: simple[2] !== undefined };
  }
  const node = parseFunction(text);
  if (!node) return unreadable("it is not a plain function.");
  const empty = node.body.type === "BlockStatement" && node.body.body.length === 0;
  const [first] = node.params;
  const sole = node.params.length > 1 ? undefined : first?.type === "AssignmentPattern" ? first.left : first;
  const destructured = sole?.type === "ObjectPattern";
  const parameters = destructured ? sole.properties.map(keyParameter) : node.params.map(positionalParameter);
  if (!parameters.every((parameter) => parameter !== undefined)) return unreadable(UNNAMED_PARAMETER);
  return { name: fn.name, parameters, destructured, empty };
}

export function parseFunction(text: string): Acorn.Function | undefined {
  const { parseExpressionAt } = acorn();
  const parse = (source: string) => {
    try {
      return parseExpressionAt(source, 0, { ecmaVersion: "latest", allowImportExportEverywhere: true });
    } catch {
      return undefined;
    }
  };
  const direct = parse(text);
  if (direct?.type === "FunctionExpression" || direct?.type === "ArrowFunctionExpression") return direct;
  const holder = parse(`{${text}}`);
  const method = holder?.type === "ObjectExpression" ? holder.properties[0] : undefined;
  return method?.type === "Property" && method.value.type === "FunctionExpression" ? method.value : undefined;
}

/** Whether the function's text has no optional whitespace, as after minifying. */
export function isCompact(fn: AnyFunction): boolean {
  const text = Function.prototype.toString.call(fn);
  if (/^[^"'`/]*([(){},;=]\s|\s[(){},;=])/.test(text)) return false;
  let end = 0;
  for (const token of acorn().tokenizer(text, { ecmaVersion: "latest" })) {
    const isSpaced = /^\s*[ \t]$/.test(text.slice(end, token.start));
    if (isSpaced && !/^([\w$][\w$.#]|[-+/<!>]{2}|\/\w)$/.test(text[end - 1]! + text[token.start]!))
      return false;
    end = token.end;
  }
  return true;
}

function positionalParameter(pattern: Acorn.Pattern): Parameter | undefined {
  const optional = pattern.type === "AssignmentPattern";
  const target = optional ? pattern.left : pattern.type === "RestElement" ? pattern.argument : pattern;
  if (target.type !== "Identifier") return undefined;
  return { name: target.name, optional, ...(pattern.type === "RestElement" && { rest: true }) };
}

function keyParameter(property: Acorn.AssignmentProperty | Acorn.RestElement): Parameter | undefined {
  if (property.type === "RestElement" || property.computed) return undefined;
  const { key, value } = property;
  const name = key.type === "Identifier" ? key.name : String((key as Acorn.Literal).value);
  return { name, optional: value.type === "AssignmentPattern" };
}
