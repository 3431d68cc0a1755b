// An empty function cannot be asked for its parameters' defaults, so `does` reads them from its text.
import type * as Acorn from "acorn";
import { CellflowError } from "../base/errors.js";
import type { AnyFunction, Signature } from "../modules/module.js";
import { parseFunction, signatureFromText } from "../modules/signature-text.js";

const CONSTANTS = new Map<string, unknown>(Object.entries({ undefined, NaN, Infinity }));

/** One per parameter; `undefined` where it has none. */
export function literalDefaults(fn: AnyFunction, { parameters, destructured }: Signature): unknown[] {
  if (!parameters.some(({ optional }) => optional)) return [];
  return patternsOf(fn, destructured).map((pattern, position) =>
    defaultIn(pattern, parameters[position]?.name ?? ""),
  );
}

/** The default of one parameter, boxed; nothing if it is no literal. */
export function literalDefault(fn: AnyFunction, parameter: string): { value: unknown } | undefined {
  const { parameters, destructured } = signatureFromText(fn);
  const pattern = patternsOf(fn, destructured)[parameters.findIndex(({ name }) => name === parameter)];
  try {
    return pattern && { value: defaultIn(pattern, parameter) };
  } catch {
    return undefined;
  }
}

const defaultIn = (pattern: Acorn.Pattern, parameter: string) =>
  pattern.type === "AssignmentPattern" ? valueOf(pattern.right, parameter) : undefined;

function patternsOf(fn: AnyFunction, destructured: boolean | undefined): Acorn.Pattern[] {
  const declared = parseFunction(Function.prototype.toString.call(fn))?.params ?? [];
  const sole = declared[0]?.type === "AssignmentPattern" ? declared[0].left : declared[0];
  return destructured && sole?.type === "ObjectPattern"
    ? sole.properties.map((property) => (property.type === "Property" ? property.value : property))
    : declared;
}

function valueOf(node: Acorn.AnyNode | null, parameter: string): unknown {
  if (node?.type === "Literal") return node.value;
  if (node?.type === "Identifier" && CONSTANTS.has(node.name)) return CONSTANTS.get(node.name);
  if (node?.type === "TemplateLiteral" && node.expressions.length === 0) return node.quasis[0]?.value.cooked;
  if (node?.type === "ArrayExpression") return node.elements.map((element) => valueOf(element, parameter));
  if (node?.type === "UnaryExpression") {
    const operand = valueOf(node.argument, parameter);
    if (node.operator === "-") return -(operand as number);
    // Minifiers write true as !0, and undefined as void 0.
    if (node.operator === "!") return !operand;
    if (node.operator === "void") return undefined;
  }
  if (node?.type === "ObjectExpression" && node.properties.every(isPlainProperty)) {
    const keyOf = ({ key }: Acorn.Property) =>
      key.type === "Identifier" ? key.name : valueOf(key, parameter);
    return Object.fromEntries(node.properties.map((each) => [keyOf(each), valueOf(each.value, parameter)]));
  }
  throw new CellflowError(
    `the default of "${parameter}" has to be a literal, since the function is never called. Write it out, or move it to the implementation and make "${parameter}" optional.`,
  );
}

function isPlainProperty(property: Acorn.Property | Acorn.SpreadElement): property is Acorn.Property {
  return property.type === "Property" && !property.computed;
}
