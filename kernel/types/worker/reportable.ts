// Which of TypeScript's complaints are worth a warning in a notebook. A false one costs more than a missed one.
import ts from "typescript";
import { definedFunctions } from "../../../src/compiler/declarations.js";

const PASSED_OVER = new Set([
  // A value may be null or undefined, or is unknown. What an earlier cell found out about it is lost here.
  ...[2454, 2531, 2532, 2533, 2571, 2721, 2722, 2723, 18046, 18047, 18048, 18049],
  // `this` has no type.
  2683,
  // A module is missing or has no types. If it is missing, running the cell says so.
  ...[2306, 2307, 2732, 2792, 2882],
  // Syntax that cells allow: modifiers, mutators of one name, any expression as a result, `import x = require()`.
  ...[1202, 1206, 2300, 2323, 2393, 2695],
]);
const MISSING_NAME = new Set([2304, 2552, 2580, 2581, 2582, 2584, 2591, 2592, 2593, 18004]);
const MUST_RETURN = 2355;

const isImplicitAny = (code: number) => code >= 7000 && code < 8000;

export const isMissingName = ({ code }: ts.Diagnostic): boolean => MISSING_NAME.has(code);

export function isReportable(diagnostic: ts.Diagnostic): boolean {
  const { code, category, messageText } = diagnostic;
  if (category !== ts.DiagnosticCategory.Error || PASSED_OVER.has(code) || isImplicitAny(code)) return false;
  return !(code === MUST_RETURN && isOnEmptyFunction(diagnostic)) && !isOnlyUnsure(messageText);
}

/** `@does` and its like give such a function its body. */
function isOnEmptyFunction({ file, start = 0 }: ts.Diagnostic): boolean {
  const statement = file?.statements.find(({ end }) => end > start);
  const functions = statement ? definedFunctions(statement) : [];
  return functions.some(({ syntax: { body } }) => body && ts.isBlock(body) && body.statements.length === 0);
}

/** The value would fit, were it not perhaps missing or of unknown type. */
function isOnlyUnsure(message: string | ts.DiagnosticMessageChain, depth = 0): boolean {
  const [text, next] =
    typeof message === "string" ? [message, []] : [message.messageText, message.next ?? []];
  if (next.length > 0) return next.some((inner) => isOnlyUnsure(inner, depth + 1));
  return (
    /^(Argument of t|T)ype 'unknown' (is not|must have)/.test(text) ||
    (depth > 0 && /^Type '(undefined|null)' is not/.test(text))
  );
}
