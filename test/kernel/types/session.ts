// A real kernel, with what its type checker and language service say in a form that is easy to assert on.
import type { Content } from "../../../kernel/protocol/wire.js";
import type { MimeBundle } from "../../../src/render/bundle.js";
import { startSession, type Session } from "../session.js";

const CURSOR = "‸";

export interface TypedSession extends Session {
  /** Runs cells that must not fail, and gives the type warnings that have come since the last call, by cell. */
  warnings(...cells: string[]): Promise<{ code: string; text: string }[]>;
  /** The cursor is at `‸`, or at the end. */
  ask(type: "complete" | "inspect", code: string): Promise<Content>;
  complete(code: string): Promise<string[]>;
  hover(code: string): Promise<string | undefined>;
}

export async function startTypedSession(
  options: Parameters<typeof startSession>[0] = {},
): Promise<TypedSession> {
  const session = await startSession(options);
  const inputs = new Map<string | undefined, string>();
  const warnings: { code: string; text: string }[] = [];
  session.kernel.subscribe(({ header, parent, content }) => {
    if (header.msg_type === "execute_input") inputs.set(parent.msg_id, String(content.code));
    const text = String((content.data as MimeBundle | undefined)?.["text/plain"]);
    if (/^Type(s were not| warning)/.test(text)) warnings.push({ code: inputs.get(parent.msg_id)!, text });
  });
  const ask: TypedSession["ask"] = async (type, code) => {
    const cursor_pos = [...code.split(CURSOR)[0]!].length;
    return (await session.kernel.request(`${type}_request`, { code: code.replace(CURSOR, ""), cursor_pos }))
      .reply;
  };
  return {
    ...session,
    ask,
    complete: async (code) => (await ask("complete", code)).matches as string[],
    hover: async (code) =>
      ((await ask("inspect", code)).data as MimeBundle)["text/plain"] as string | undefined,
    async warnings(...cells) {
      for (const cell of [...cells, "%typecheck"]) {
        const { error } = await session.run(cell);
        if (error !== undefined) throw new Error(`${cell}\n${error}`);
      }
      return warnings.splice(0);
    },
  };
}
