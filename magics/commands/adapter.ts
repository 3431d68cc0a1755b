import { ADAPTER_NAMES, createAdapter, type Adapter, type AdapterName } from "../../src/adapters/index.js";
import type { Session } from "../session/session.js";
import { unquote } from "../syntax/words.js";
import type { Magic } from "./magic.js";

interface Choice {
  readonly adapter: Adapter;
  /** What was asked for, to tell when it is asked for again. */
  readonly request: string;
  readonly isLocked: boolean;
}

const choices = new WeakMap<Session, Choice>();

async function startOrClose(adapter: Adapter, signal: AbortSignal | undefined): Promise<string> {
  const close = () => void adapter.close();
  signal?.addEventListener("abort", close);
  try {
    return await adapter.start();
  } finally {
    signal?.removeEventListener("abort", close);
  }
}

export const adapter: Magic = {
  kind: "line",
  name: "adapter",
  usage: `[${ADAPTER_NAMES.join(" | ")}] [ADDRESS]`,
  wordCount: [0, 2],
  summary: "Chooses where nodes run.",
  details:
    "With an address it joins that cluster. Without one it starts its own, which ends with the kernel.",
  flags: {
    workers: { value: "N", help: "how many to start; the default is one per core" },
    lock: { help: "ignore later choices that lack this flag, as cellflow run --adapter does" },
  },
  example: "%adapter local",
  isReadOnly: true,
  async run({ words, flags }, { view: { session }, out, signal }) {
    const before = choices.get(session);
    const [name, address] = words.map(unquote);
    const [count] = flags.get("workers") ?? [];
    if (name === undefined && count === undefined)
      return out.say(`Nodes run on ${(await before?.adapter.start()) ?? "this process"}`);

    const isLocked = flags.has("lock");
    if (before?.isLocked && !isLocked)
      return out.say(`The adapter is locked: nodes still run on ${await before.adapter.start()}`);

    const workers = count === undefined || Number.isNaN(Number(count)) ? (count as undefined) : Number(count);
    const request = JSON.stringify([name, address, workers]);
    // A notebook that is run again from the top keeps its cluster, and the values in it.
    const chosen =
      before?.request === request
        ? before.adapter
        : createAdapter((name ?? "") as AdapterName, { address, workers });
    const description = await startOrClose(chosen, signal);
    signal?.throwIfAborted();
    choices.set(session, { adapter: chosen, request, isLocked });
    session.adapter = name === "local" ? undefined : chosen;
    if (before?.adapter !== chosen) await before?.adapter.close();
    out.say(`Nodes run on ${description}`);
  },
};
