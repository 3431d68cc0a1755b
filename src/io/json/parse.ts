import { messageOf } from "../../base/errors.js";
import { uniqueName } from "../../base/hash.js";
import type { InputFile } from "../file.js";
import { lineAt } from "../text.js";

const LONG_INTEGER = /(?:^|[:,[])\s*-?\d{16}/;
const TOKEN =
  /"[^"\\]*(?:\\.[^"\\]*)*"|\/\/.*|\/\*[^]*?\*\/|,(?=(?:\s|\/\/.*[\r\n]|\/\*(?:[^*]|\*(?!\/))*\*\/)*(?:[\]}]|$))|NaN|-?Infinity|-?\d[\d.eE+-]*/g;

/**
 * JSON as editors and Python also write it: with comments, trailing commas, NaN and Infinity. An integer that a
 * number cannot hold exactly becomes a bigint. Gives `undefined` if there are only comments.
 */
export function parseJson(text: string): unknown {
  if (!LONG_INTEGER.test(text)) {
    try {
      return JSON.parse(text);
    } catch {
      // Fall through to the lenient parser.
    }
  }
  const mark = uniqueName();
  const strict = text.replace(TOKEN, (token) => {
    if (token.startsWith('"')) return token;
    if (token.startsWith("/") || token === ",") return token.replace(/[^\r\n]/g, " ");
    const isSpecial =
      /^-?[NI]/.test(token) || (/^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)));
    return isSpecial ? `"${mark}${token}"` : token;
  });
  if (strict.trim() === "") return undefined;
  try {
    return JSON.parse(strict, (_, value: unknown) => {
      if (typeof value !== "string" || !value.startsWith(mark)) return value;
      const token = value.slice(mark.length);
      return /\d$/.test(token) ? BigInt(token) : Number(token);
    });
  } catch (error) {
    throw new JsonFault(strict, messageOf(error).replaceAll(mark, ""));
  }
}

export class JsonFault extends Error {
  readonly line: number | undefined;

  constructor(text: string, message: string) {
    super(message.replace(/( in JSON)? at position \d+.*| is not valid JSON/s, "").replace(/\s+/g, " "));
    // V8 gives a position, or else an excerpt that starts ten characters before the fault.
    const position = /at position (\d+)/.exec(message)?.[1];
    const excerpt = /, \.\.\."(.*)"(?:\.\.\.)? is not valid JSON/s.exec(message)?.[1];
    const found = excerpt === undefined ? -1 : text.indexOf(excerpt);
    const index = position
      ? Number(position)
      : found >= 0
        ? found + 10
        : message.includes("end of JSON")
          ? text.trimEnd().length
          : undefined;
    this.line = index === undefined ? undefined : lineAt(text, index);
  }

  explain(file: InputFile, line = this.line): Error {
    return file.error(`${line === undefined ? "it" : `line ${line}`} is not valid JSON: ${this.message}.`);
  }
}
