import { CellflowError, messageOf } from "../../src/base/errors.js";
import { isQuoted, unquote } from "./words.js";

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
