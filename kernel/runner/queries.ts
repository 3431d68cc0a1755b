import type { QueryJob } from "../protocol/bridge.js";
import type { Content } from "../protocol/wire.js";
import type { Assistant } from "../types/value-assistant.js";

// The protocol counts code points, and JavaScript's strings count UTF-16 units.
const toOffset = (code: string, cursor: number) => [...code].slice(0, Math.max(0, cursor)).join("").length;
const toCursor = (code: string, offset: number) => [...code.slice(0, offset)].length;

/** The content of the reply to a complete, inspect or is_complete request. */
export async function answerQuery({ type, code, cursor }: QueryJob, assistant: Assistant): Promise<Content> {
  if (type === "is_complete") return (await import("./completeness.js")).completenessOf(code);
  const offset = toOffset(code, cursor ?? Infinity);
  if (type === "inspect") {
    const data = await assistant.inspect(code, offset);
    return { status: "ok", found: data !== undefined, data: data ?? {}, metadata: {} };
  }
  const completions = await assistant.complete(code, offset);
  const [start, end] = [toCursor(code, completions.start), toCursor(code, completions.end)];
  const typed = completions.matches.map(({ text, kind = "", signature = "" }) => {
    return { start, end, text, type: kind, signature };
  });
  return {
    status: "ok",
    matches: typed.map(({ text }) => text),
    cursor_start: start,
    cursor_end: end,
    metadata: { _jupyter_types_experimental: typed },
  };
}
