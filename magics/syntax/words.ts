import { CellflowError } from "../../src/base/errors.js";

const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", r: "\r" };

/**
 * Splits at each `separator` that is outside quotes and brackets, and drops a trailing `// comment`.
 * The words keep their quotes, which tell text from a number.
 */
export function splitWords(line: string, separator = /\s/): string[] {
  const words: string[] = [];
  const open: string[] = [];
  let quote = "";
  let start = 0;
  let end = 0;
  for (; end < line.length; end++) {
    const character = line[end] as string;
    if (quote) {
      if (character === "\\") end++;
      else if (character === quote) quote = "";
    } else if (character === '"' || (character === "'" && !/[\p{L}\d]/u.test(line[end - 1] ?? "")))
      quote = character;
    else if (CLOSERS[character]) open.push(CLOSERS[character]);
    else if (character === open.at(-1)) open.pop();
    else if (open.length > 0) continue;
    else if (line.startsWith("//", end) && /\s/.test(line[end - 1] ?? " ")) break;
    else if (separator.test(character)) {
      words.push(line.slice(start, end));
      start = end + 1;
    }
  }
  const unclosed = quote || open.at(-1);
  if (unclosed) throw new CellflowError(`A closing ${unclosed} is missing in: ${line.trim().slice(0, 200)}`);
  return [...words, line.slice(start, end)].map((word) => word.trim()).filter((word) => word !== "");
}

export const isQuoted = (word: string): boolean => /^("([^"\\]|\\.)*"|'([^'\\]|\\.)*')$/s.test(word);

/** A path's backslashes stay as typed, unless they are all doubled. */
export function unquotePath(word: string): string {
  if (!isQuoted(word)) return word;
  const path = word.slice(1, -1);
  return /^([^\\]|\\[\\"'])*$/.test(path) ? path.replace(/\\(.)/g, "$1") : path;
}

/** An unknown escape stays as it is, and so do all in what starts as a Windows path. */
export function unquote(word: string): string {
  if (!isQuoted(word) || /^.([a-z]:|\.\.?)\\/i.test(word)) return unquotePath(word);
  return word.slice(1, -1).replace(/\\(u[\da-fA-F]{4}|.)/gs, (escape, code: string) => {
    if (code.length === 5) return String.fromCharCode(parseInt(code.slice(1), 16));
    return "\\\"'".includes(code) ? code : (ESCAPES[code] ?? escape);
  });
}

/** Names written with spaces or commas between them, or as a JSON list. */
export function namesIn(words: readonly string[]): string[] {
  return words.flatMap((word) => splitWords(word.replace(/^\[(.*)\]$/s, "$1"), /[\s,]/)).map(unquote);
}

export const isIdentifier = (name: string): boolean => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);
