import type { Content } from "../protocol/wire.js";

export interface HistoryEntry {
  readonly line: number;
  readonly code: string;
  readonly result: string | undefined;
}

/** History is not kept across restarts, so there is only one session. */
const SESSION = 1;

/** The content of a history_reply. */
export function historyReply(entries: readonly HistoryEntry[], request: Content): Content {
  const history = select(entries, request).map(({ line, code, result }) => [
    SESSION,
    line,
    request.output ? [code, result ?? null] : code,
  ]);
  return { status: "ok", history };
}

function select(entries: readonly HistoryEntry[], request: Content): readonly HistoryEntry[] {
  const number = (key: string, fallback: number) =>
    typeof request[key] === "number" ? request[key] : fallback;
  if (request.hist_access_type === "range") {
    if (![0, SESSION].includes(number("session", 0))) return [];
    return entries.filter(({ line }) => line >= number("start", 0) && line < (number("stop", 0) || Infinity));
  }
  if (request.hist_access_type === "search") {
    const pattern = typeof request.pattern === "string" ? request.pattern : "*";
    entries = entries.filter(({ code }) => matchesGlob(code, pattern));
    if (request.unique) {
      const latest = new Map(entries.map((entry) => [entry.code, entry]));
      entries = entries.filter((entry) => latest.get(entry.code) === entry);
    }
  }
  return entries.slice(Math.max(0, entries.length - number("n", Infinity)));
}

/** `*` and `?` only. A regular expression could backtrack for long, on the thread that answers the heartbeat. */
function matchesGlob(text: string, pattern: string): boolean {
  let [at, next, star, resumeAt] = [0, 0, -1, 0];
  while (at < text.length) {
    if (pattern[next] === "*") [star, resumeAt] = [next++, at];
    else if (pattern[next] === "?" || pattern[next] === text[at]) [at, next] = [at + 1, next + 1];
    else if (star >= 0) [at, next] = [++resumeAt, star + 1];
    else return false;
  }
  return /^\**$/.test(pattern.slice(next));
}
