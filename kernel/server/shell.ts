import { setTimeout, setTimeout as sleep } from "node:timers/promises";
import type { DebugAdapter } from "../debug/adapter.js";
import type { QueryJob } from "../protocol/bridge.js";
import { kernelInfo } from "../protocol/info.js";
import { isRecord, type Content, type Message } from "../protocol/wire.js";
import { historyReply, type HistoryEntry } from "./history.js";
import type { RunnerLink } from "./runner-link.js";
import type { Sockets } from "./sockets.js";

/** A cell can fail before the rest of a "Run All" has arrived. Its reply waits this long, so those stop too. */
const STRAGGLER_MS = 50;

export function refusal(evalue: string): Content {
  return { status: "error", ename: "ProtocolError", evalue, traceback: [] };
}

const COMM_MESSAGES = ["comm_open", "comm_msg", "comm_close"];

const labelOf = (count: number | string) => `In[${count}]`;

const textsIn = (list: unknown) => (Array.isArray(list) ? list.filter((id) => typeof id === "string") : []);

/** Answers the requests of the shell channel, one at a time and in order. Comm messages do not wait their turn. */
export class Shell {
  readonly #waiting: Message[] = [];
  readonly #aborted = new WeakSet<Message>();
  readonly #history: HistoryEntry[] = [];
  /** A front end reports a deletion once, so it is kept until a cell does run. */
  readonly #deletedCells: string[] = [];
  #count = 0;
  #uncounted = 0;
  readonly #deliveries = new Set<Promise<unknown>>();
  #current: Message | undefined;
  #latest: Message | undefined;

  constructor(
    private readonly sockets: Sockets,
    private readonly runner: RunnerLink,
    private readonly debug: Pick<DebugAdapter, "inspector">,
  ) {
    runner.onWantsTurn = () => void (this.#current || this.#deliveries.size > 0 || this.#offerTurn());
  }

  get cells(): { label: string; code: string }[] {
    return this.#history.map(({ line, code }) => ({ label: labelOf(line), code }));
  }

  accept(request: Message): void {
    this.#latest = request;
    if (COMM_MESSAGES.includes(request.header.msg_type)) return void this.#deliver(request);
    this.#waiting.push(request);
    if (!this.#current) void this.#work();
  }

  async #work(): Promise<void> {
    for (let request; (request = this.#current = this.#waiting.shift());) {
      this.sockets.status(request.header, "busy");
      const reply = await this.#answer(request);
      await this.#offerTurn(request);
      if (reply) this.sockets.reply("shell", request, reply);
      this.sockets.status(request.header, "idle");
    }
    void this.#offerTurn();
  }

  async #deliver(message: Message): Promise<void> {
    this.sockets.status(message.header, "busy");
    const delivery = this.runner.deliver(message);
    this.#deliveries.add(delivery);
    await delivery;
    this.#deliveries.delete(delivery);
    if (!this.#current) await this.#offerTurn(message);
    this.sockets.status(message.header, "idle");
    // Front ends show the latest status, and a cell is still running.
    if (this.#current) this.sockets.status(this.#current.header, "busy");
  }

  async #commInfo(wanted: unknown): Promise<Content> {
    // A comm that has just been opened may yet be refused. A user's listener may never end.
    await Promise.race([Promise.all(this.#deliveries), setTimeout(1000, undefined, { ref: false })]);
    const open = [...this.runner.comms].filter(([, target]) => (wanted ?? target) === target);
    return {
      status: "ok",
      comms: Object.fromEntries(open.map(([id, target_name]) => [id, { target_name }])),
    };
  }

  #offerTurn(request = this.#latest): Promise<unknown> | undefined {
    return request && this.#waiting.length === 0 ? this.runner.offerTurn(request) : undefined;
  }

  #answer(request: Message): Promise<Content> | Content | undefined {
    const { header, content } = request;
    switch (header.msg_type) {
      case "execute_request":
        return this.#execute(request);
      case "complete_request":
        return this.#query("complete", request);
      case "inspect_request":
        return this.#query("inspect", request);
      case "is_complete_request":
        return this.#query("is_complete", request);
      case "kernel_info_request":
        return kernelInfo();
      case "history_request":
        return historyReply(this.#history, content);
      case "comm_info_request":
        return this.#commInfo(content.target_name);
      default:
        return header.msg_type.endsWith("_request")
          ? refusal(`Unknown request: ${header.msg_type}.`)
          : undefined;
    }
  }

  async #query(type: QueryJob["type"], request: Message): Promise<Content> {
    const { code, cursor_pos } = request.content;
    if (typeof code !== "string") return refusal("The request has no code.");
    const cursor = typeof cursor_pos === "number" ? cursor_pos : undefined;
    return (await this.runner.run({ type, code, cursor }, request)).reply;
  }

  async #execute(request: Message): Promise<Content> {
    const { header, content, metadata } = request;
    const { code, user_expressions } = content;
    this.#deletedCells.push(...textsIn(metadata.deletedCells));
    if (this.#aborted.has(request)) return { status: "aborted", execution_count: this.#count };
    if (typeof code !== "string")
      return { ...refusal("The request has no code."), execution_count: this.#count };

    const silent = content.silent === true;
    const stored = !silent && content.store_history !== false;
    const count = stored ? ++this.#count : this.#count;
    const expressions = Object.entries(isRecord(user_expressions) ? user_expressions : {});
    const isVsCode = String(metadata.cellId).startsWith("vscode-");
    // Errors quote cells by their label, so one that is not counted needs its own.
    const label = stored ? labelOf(count) : labelOf(`${count}+${++this.#uncounted}`);
    const { inspector } = this.debug;
    const running = this.runner.run(
      {
        type: "execute",
        code,
        count,
        label,
        breakpoints: inspector && (await inspector.beforeCell(code, label)),
        isVsCode,
        silent,
        allowStdin: content.allow_stdin !== false,
        // VS Code gives an id to another cell when the notebook is opened again, so its ids prove nothing.
        cellId: typeof metadata.cellId === "string" && !isVsCode ? metadata.cellId : undefined,
        deletedCells: silent ? [] : this.#deletedCells.splice(0),
        expressions: Object.fromEntries(expressions.map(([name, source]) => [name, String(source)])),
      },
      request,
    );
    if (!silent) this.sockets.publish(header, "execute_input", { code, execution_count: count });
    const { reply, resultText } = await running;

    if (stored) this.#history.push({ line: count, code, result: resultText });
    if (reply.status === "error" && !silent) {
      const { ename, evalue, traceback } = reply;
      this.sockets.publish(header, "error", { ename, evalue, traceback });
      if (content.stop_on_error !== false) await this.#abortWaiting();
    }
    return { ...reply, execution_count: count };
  }

  async #abortWaiting(): Promise<void> {
    for (let seen = -1; seen < this.#waiting.length; await sleep(STRAGGLER_MS)) seen = this.#waiting.length;
    for (const request of this.#waiting) this.#aborted.add(request);
  }
}
