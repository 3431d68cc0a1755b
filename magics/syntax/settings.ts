import { CellflowError, didYouMean, messageOf } from "../../src/base/errors.js";
import { isolate } from "../../src/values/isolate.js";
import { isPlainObject } from "../../src/base/plain-object.js";
import { evaluateExpression } from "../plain-cell.js";
import type { Session } from "../session.js";
import { isIdentifier, isQuoted, unquote } from "./words.js";

const PAIR = /^("[^"]*"|[^=\s"'{[]+)=(.*)$/s;
const NUMBER = /^[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/;
const WORDS = new Map<string, unknown>([
  ["true", true],
  ["false", false],
  ["null", null],
  ["True", true],
  ["False", false],
  ["None", null],
]);

/** Numbers, booleans, quoted text and JSON are typed. Any other word, 007 too, is text. */
export function typedValue(text: string): unknown {
  if (isQuoted(text)) return unquote(text);
  if (WORDS.has(text)) return WORDS.get(text);
  const isExact = !/^[-+]?\d+$/.test(text) || Number.isSafeInteger(Number(text));
  if (NUMBER.test(text) && isExact) return Number(text);
  if (!/^[[{]/.test(text)) return text;
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new CellflowError(`${text} is not valid JSON: ${messageOf(error)}`);
  }
}

/** `a = 1` is three words, and means `a=1`. */
export function joinPairs(words: readonly string[]): string[] {
  const joined: string[] = [];
  for (const word of words) {
    const continues =
      joined.length > 0 &&
      (word.startsWith("=") || (/^[^=]*=$/.test(joined.at(-1) ?? "") && !PAIR.test(word)));
    joined.push(continues ? joined.pop() + word : word);
  }
  return joined;
}

export function splitPair(word: string): [key: string, text: string] | undefined {
  const [, key, text] = PAIR.exec(word) ?? [];
  if (key === undefined || text === undefined) return undefined;
  if (text === "") throw new CellflowError(`${key}= has no value. For empty text, write ${key}="".`);
  return [unquote(key), text];
}

/** Each word is `key=value`, an object (JSON or TypeScript), or the name of a variable that holds an object. */
export async function readSettings(
  words: readonly string[],
  session: Session,
): Promise<Map<string, unknown>> {
  const settings = new Map<string, unknown>();
  for (const word of joinPairs(words)) {
    const pair = splitPair(word);
    const object = pair ? undefined : await objectFor(unquote(word), session);
    if (pair) settings.set(pair[0], await valueFor(pair[1], session));
    for (const [key, value] of Object.entries(object ?? {})) settings.set(key, isolate(value));
  }
  return settings;
}

async function valueFor(text: string, session: Session): Promise<unknown> {
  try {
    return typedValue(text);
  } catch {
    return isolate((await evaluateExpression(session, text)).value);
  }
}

async function objectFor(word: string, session: Session): Promise<object> {
  const { variables } = session.evaluator.scope;
  const value = word.startsWith("{") ? await valueFor(word, session) : variables.get(word)?.get();
  if (isPlainObject(value)) return value;
  if (variables.has(word))
    throw new CellflowError(
      `The variable ${word} does not hold an object of settings. To pass its value, write { ${word} }.`,
    );
  const hint = isIdentifier(word) ? didYouMean(word, variables.keys()) : "";
  throw new CellflowError(
    `"${word}" is not a setting. Write key=value, JSON, or the name of a variable that holds an object.${hint}`,
  );
}
