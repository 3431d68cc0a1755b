import { fileURLToPath } from "node:url";
import { inspect, types } from "node:util";
import { CellflowError, describeLocation, NodeError, type Location } from "../base/errors.js";
import { isOwnFile } from "../base/paths.js";
import { polarsHint } from "../polars/hints.js";
import { defaultLoader } from "./loader.js";
import { RUNTIME, SCOPE } from "./program.js";
import type { SourceTexts } from "./sources.js";

const MAX_FRAMES = 12;
const MAX_CAUSES = 4;
const MAX_QUOTED = 200;
const FRAME = /^\s+at (?:async )?(?:(.+?) \()?(.+?):(\d+):\d+\)?$/;
const COMPILED_NAME = new RegExp(`\\(0 ?, ${SCOPE}\\.([^)]+)\\)|${SCOPE}\\.|${RUNTIME}\\.modifiers\\.`, "g");

export interface ErrorDescription {
  readonly name: string;
  readonly message: string;
  /** The heading, then the user's frames, innermost first, each with its line of source. */
  readonly traceback: string[];
}

interface Frame extends Location {
  readonly function?: string;
}

export function describeError(thrown: unknown, sources = defaultLoader.sources): ErrorDescription {
  const linesOf = (error: unknown) =>
    framesOf(error, sources).flatMap((frame) => describeFrame(frame, sources));
  const { name, message } = headingOf(thrown);
  const traceback = [`${name}: ${message}`];
  // Prefer the frames of the error that a node threw to the location of the node.
  const isWrapper = thrown instanceof NodeError;
  let error = isWrapper ? thrown.cause : thrown;
  const lines = linesOf(error);
  traceback.push(...(lines.length > 0 || !isWrapper ? lines : linesOf(thrown)));
  for (let depth = 0; depth < MAX_CAUSES && isError(error) && error.cause !== undefined; depth++) {
    error = error.cause;
    const cause = headingOf(error);
    if (!message.includes(cause.message)) traceback.push(`Caused by ${cause.name}: ${cause.message}`);
    traceback.push(...linesOf(error).filter((line) => !traceback.includes(line)));
  }
  const inner = innerErrors(error);
  for (const each of inner.slice(0, MAX_CAUSES)) {
    const heading = headingOf(each);
    traceback.push(`It holds ${heading.name}: ${heading.message}`, ...linesOf(each));
  }
  if (inner.length > MAX_CAUSES) traceback.push(`and ${inner.length - MAX_CAUSES} more`);
  return { name, message, traceback };
}

/** What `Promise.any` and `using` wrap. */
function innerErrors(wrapper: unknown): readonly unknown[] {
  if (!isError(wrapper)) return [];
  const { name, errors, error, suppressed } = wrapper as Error & Record<string, unknown>;
  if (name === "SuppressedError") return [suppressed, error];
  return name === "AggregateError" && Array.isArray(errors) ? errors : [];
}

const isError = (value: unknown): value is Error => types.isNativeError(value) || value instanceof Error;

function headingOf(thrown: unknown): { name: string; message: string } {
  if (!isError(thrown))
    return { name: "Uncaught", message: typeof thrown === "string" ? thrown : inspect(thrown) };
  const hint = thrown instanceof CellflowError ? undefined : polarsHint(thrown);
  const message = String(thrown.message).replace(COMPILED_NAME, "$1") + (hint ? `\n${hint}` : "");
  return { name: String(thrown.name), message };
}

function framesOf(error: unknown, sources: SourceTexts): Frame[] {
  if (error instanceof CellflowError && error.location) return [error.location];
  if (!isError(error) || typeof error.stack !== "string") return [];
  const frames: Frame[] = [];
  for (const line of error.stack.split("\n")) {
    const [, name, place, number] = FRAME.exec(line) ?? [];
    const file = place?.startsWith("file:") ? fileURLToPath(place) : place;
    if (!file || !(sources.has(file) || isUsersFile(file))) continue;
    const frame = {
      file,
      line: Number(number),
      function: name?.replace(/^(Object|Array|Module)\.|ƒ\d+_| \[as .*/g, ""),
    };
    const last = frames.at(-1);
    if (last?.file !== file || last.line !== frame.line) frames.push(frame);
  }
  return frames.slice(0, MAX_FRAMES);
}

function isUsersFile(file: string): boolean {
  return (
    !isOwnFile(file) && !file.startsWith("node:") && !file.includes("node_modules") && /[\\/]/.test(file)
  );
}

function describeFrame(frame: Frame, sources: SourceTexts): string[] {
  const isNamed = frame.function && !/<anonymous>|^(get|set)$/.test(frame.function);
  const place = `  at ${describeLocation(frame)}${isNamed ? `, in ${frame.function}` : ""}`;
  const text = sources.lineAt(frame)?.trim();
  return text
    ? [place, `      ${text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text}`]
    : [place];
}
