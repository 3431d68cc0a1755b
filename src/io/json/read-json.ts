import { didYouMean } from "../../base/errors.js";
import { quoted, type InputFile } from "../file.js";
import type { JsonOptions } from "../options.js";
import { readUtf8 } from "../text.js";
import { frameOf, isRecordList } from "./frame.js";
import { JsonFault, parseJson } from "./parse.js";

// People mix the two formats up, endings included, so each reader falls back on the other.

export async function readJson(file: InputFile, options: JsonOptions): Promise<unknown> {
  const bytes = await readUtf8(file, options.encoding);
  let data = parseWhole(bytes);
  if (data instanceof JsonFault) {
    const lines = parseLines(bytes);
    if (lines.fault)
      throw lines.values.length > 1 ? lines.fault.explain(file, lines.line) : data.explain(file);
    data = lines.values;
  }
  if (data === undefined) throw file.error("the file is empty.");
  return shape(file, partAt(file, data, options.at), options);
}

export async function readNdjson(file: InputFile, options: JsonOptions): Promise<unknown> {
  const bytes = await readUtf8(file, options.encoding);
  const lines = parseLines(bytes);
  let values = lines.values;
  if (lines.fault) {
    const whole = parseWhole(bytes);
    if (whole instanceof JsonFault) throw lines.fault.explain(file, lines.line);
    values = [whole];
  }
  if (values.length === 1 && isRecordList(values[0])) values = values[0];
  if (values.length === 0) file.note("The file is empty.");
  return shape(
    file,
    values.map((value) => partAt(file, value, options.at)),
    options,
  );
}

function parseWhole(bytes: Buffer): unknown {
  try {
    return parseJson(bytes.toString());
  } catch (error) {
    if (error instanceof JsonFault) return error;
    throw error;
  }
}

/** Stops at the first line that is no JSON. */
function parseLines(bytes: Buffer): { values: unknown[]; fault?: JsonFault; line?: number } {
  const lineEnd = bytes.includes("\n") ? 0x0a : 0x0d;
  const values: unknown[] = [];
  for (let start = 0, line = 1; start < bytes.length; line++) {
    const found = bytes.indexOf(lineEnd, start);
    const end = found < 0 ? bytes.length : found;
    const value = parseWhole(bytes.subarray(start, end));
    if (value instanceof JsonFault) return { values, fault: value, line };
    if (value !== undefined) values.push(value);
    start = end + 1;
  }
  return { values };
}

function partAt(file: InputFile, data: unknown, at: string | undefined): unknown {
  let part = data;
  for (const key of at?.split(".") ?? []) {
    const parent = (typeof part === "object" && part !== null ? part : {}) as Record<string, unknown>;
    if (!Object.hasOwn(parent, key)) {
      throw file.error(
        `there is no ${quoted(key)} on the way to ${quoted(at!)}.${didYouMean(key, Object.keys(parent))}`,
      );
    }
    part = parent[key];
  }
  return part;
}

function shape(file: InputFile, data: unknown, options: JsonOptions): unknown {
  if (options.as === "data" || !(options.as === "frame" || options.lazy || isRecordList(data))) return data;
  const frame = frameOf({ file, options }, data);
  return options.lazy ? frame.lazy() : frame;
}
