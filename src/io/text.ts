import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import { messageOf } from "../base/errors.js";
import { quoted, type InputFile } from "./file.js";
import { misreadWord } from "./western.js";

const BYTE_ORDER_MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

const OTHER_FORMATS = [
  ["504b0304", "a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV"],
  ["d0cf11e0", "an Excel workbook. Save the sheet as CSV"],
  ["5041523115", "a Parquet file. Use read.parquet"],
  ["4152524f573100", "an Arrow file. Use read.ipc"],
  ["255044462d", "a PDF, which holds no table that can be read"],
] as const;

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/;

const startsWith = (bytes: Buffer, hex: string) => bytes.toString("hex", 0, hex.length / 2) === hex;

export const markLength = (bytes: Buffer) => (startsWith(bytes, "efbbbf") ? 3 : 0);

/** Whether a file that begins with these bytes can go to polars as it is. */
export function beginsAsPlainUtf8(head: Buffer): boolean {
  const wholeLines = head.subarray(0, head.lastIndexOf("\n") + 1);
  return wholeLines.length > 0 && isUtf8(wholeLines) && !head.includes(0) && !startsWith(head, "606060");
}

/** The file's text as UTF-8 without a byte-order mark, however it was saved. */
export async function readUtf8(file: InputFile, encoding: string | undefined): Promise<Buffer> {
  file.requireFile();
  let bytes: Buffer;
  try {
    bytes = await readFile(file.path);
    if (startsWith(bytes, "1f8b")) bytes = gunzipSync(bytes);
  } catch (error) {
    throw file.error(`${messageOf(error)}.`, error);
  }
  const other = OTHER_FORMATS.find(([magic]) => startsWith(bytes, magic));
  if (other) throw file.error(`this is ${other[1]}.`);

  encoding ??= BYTE_ORDER_MARKS.find(([mark]) => startsWith(bytes, mark))?.[1] ?? unmarkedUtf16(bytes);
  if (encoding !== undefined) bytes = await decode(file, bytes, encoding);
  bytes = bytes.subarray(markLength(bytes));
  if (!isUtf8(bytes)) bytes = await decodeWestern(file, bytes);
  return withoutWrapping(bytes);
}

function unmarkedUtf16(bytes: Buffer): string | undefined {
  if (bytes.length < 4) return undefined;
  if (bytes[1] === 0 && bytes[3] === 0) return "utf-16le";
  return bytes[0] === 0 && bytes[2] === 0 ? "utf-16be" : undefined;
}

// Node 20's TextDecoder reads Windows-1252 as Latin-1, which loses € and curly quotes.
const loadIconv = async () => (await import("iconv-lite")).default;

async function decode(file: InputFile, bytes: Buffer, encoding: string): Promise<Buffer> {
  const iconv = await loadIconv();
  if (!iconv.encodingExists(encoding)) {
    throw file.error(`"${encoding}" is no known encoding. Try a name such as "windows-1250" or "shift_jis".`);
  }
  const text = iconv.decode(bytes, encoding);
  const lost = text.indexOf("\ufffd");
  if (lost >= 0 && !(/^utf/i.test(encoding) && bytes.includes(iconv.encode("\ufffd", encoding)))) {
    throw file.error(`line ${lineAt(text, lost)} is not ${encoding} text. Give the right { encoding }.`);
  }
  return Buffer.from(text);
}

/** Windows-1252, also where an edit left a few of its bytes in a file that is otherwise UTF-8. */
async function decodeWestern(file: InputFile, bytes: Buffer): Promise<Buffer> {
  const iconv = await loadIconv();
  const raw = bytes.toString("latin1");
  let firstStray = -1;
  let strays = 0;
  let straysInRows = 0;
  let previous = -2;
  const text = raw.replace(new RegExp(`${UTF8_SEQUENCE.source}|[\\x80-\\xff]`, "g"), (found, at: number) => {
    const own = bytes.subarray(at, at + found.length);
    if (found.length > 1 && isUtf8(own)) return own.toString();
    if (strays++ === 0) firstStray = at;
    if (previous === at - 1 && raw.charCodeAt(at - 2) >= 0x80) straysInRows++;
    previous = at;
    return iconv.decode(own, "windows-1252");
  });
  const line = lineAt(raw, firstStray);
  // Western words have an accent here and there. Other scripts fill whole words with such bytes.
  if (straysInRows > strays / 5 || text.includes("\ufffd")) {
    throw file.error(
      `line ${line} is neither UTF-8 nor Western European text. Name its encoding, ` +
        'such as { encoding: "windows-1251" }, "shift_jis" or "gbk".',
    );
  }
  const misread = misreadWord(text, firstStray);
  if (misread !== undefined) {
    throw file.error(
      `it is not UTF-8, and as Windows-1252 it has words like ${quoted(misread)}. Name its encoding, ` +
        'such as { encoding: "windows-1250" } for Central European text, or "windows-1252" if that word is right.',
    );
  }
  const word = /[\w\x80-\xff]*$/.exec(raw.slice(Math.max(0, firstStray - 20), firstStray))![0];
  const rest = /^[\w\x80-\xff]*/.exec(raw.slice(firstStray, firstStray + 20))![0];
  const example = iconv.decode(Buffer.from(word + rest, "latin1"), "windows-1252");
  file.note(
    `Not UTF-8, so read as Windows-1252. If ${quoted(example)} in line ${line} is wrong, give { encoding }.`,
  );
  return Buffer.from(text);
}

/** Drops a Markdown code fence, and the end-of-file mark of DOS. Lines keep their numbers. */
function withoutWrapping(bytes: Buffer): Buffer {
  if (bytes.at(-1) === 0x1a) return bytes.subarray(0, -1);
  if (!startsWith(bytes, "606060")) return bytes;
  return Buffer.from(bytes.toString().replace(/^```\w*|```\s*$/g, ""));
}

export function lineAt(text: string, index: number): number {
  return (text.slice(0, index).match(/\r\n?|\n/g)?.length ?? 0) + 1;
}
