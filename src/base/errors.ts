import { createRequire } from "node:module";
import type * as Levenshtein from "fastest-levenshtein";

/** A place in the user's code. */
export interface Location {
  /** A file's path, or a cell's label such as `In[3]`. */
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
}

export function describeLocation({ file, line }: Location): string {
  return `${file}, line ${line}`;
}

/** A mistake in how cellflow is used. The message says what went wrong and what to do; the stack adds nothing. */
export class CellflowError extends Error {
  override name = "CellflowError";
  readonly location: Location | undefined;

  constructor(message: string, options: { location?: Location; cause?: unknown } = {}) {
    super(message, "cause" in options ? { cause: options.cause } : undefined);
    this.location = options.location;
  }
}

/** Code that does not parse. */
export class SourceError extends CellflowError {
  override name = "SyntaxError";
}

/** A node threw. `cause` is what it threw. */
export class NodeError extends CellflowError {
  override name = "NodeError";

  constructor(
    readonly node: string,
    cause: unknown,
    options: { location?: Location; hint?: string } = {},
  ) {
    const hint = options.hint ? `\n${options.hint}` : "";
    super(`Node "${node}" failed: ${messageOf(cause)}${hint}`, { location: options.location, cause });
  }
}

/** Throws them all as one error, if there are any. */
export function throwProblems(problems: readonly string[]): void {
  if (problems.length > 1)
    throw new CellflowError(`${problems.length} problems:\n- ${problems.join("\n- ")}`);
  if (problems[0]) throw new CellflowError(problems[0]);
}

export function messageOf(thrown: unknown): string {
  try {
    return thrown instanceof Error ? thrown.message : String(thrown);
  } catch {
    return "a value that has no text";
  }
}

/** The candidates that `name` may be a misspelling of, nearest first. */
export function nearMisses(name: string, candidates: Iterable<string>): string[] {
  const wanted = name.toLowerCase();
  const tolerance = Math.min(3, Math.max(1, Math.round(name.length / 3)));
  const near: { candidate: string; score: number }[] = [];
  const { distance } = createRequire(import.meta.url)("fastest-levenshtein") as typeof Levenshtein;
  for (const candidate of new Set(candidates)) {
    const offered = candidate.toLowerCase();
    const score = distance(wanted, offered);
    const isPrefix = wanted.length >= 3 && offered.startsWith(wanted);
    const isSwap = score === 2 && [...wanted].sort().join("") === [...offered].sort().join("");
    const isNear = score <= tolerance && score < wanted.length;
    if (candidate !== name && (isNear || isPrefix || isSwap)) near.push({ candidate, score });
  }
  near.sort((a, b) => a.score - b.score);
  return near.slice(0, 3).map(({ candidate }) => candidate);
}

/** ` Did you mean "x"?` with its leading space, or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const near = nearMisses(name, candidates);
  return near.length === 0 ? "" : ` Did you mean ${near.map((miss) => `"${miss}"`).join(" or ")}?`;
}
