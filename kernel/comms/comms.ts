// Jupyter's comms: channels between an object in the kernel and one in the front end.
import { randomUUID } from "node:crypto";
import { CellflowError } from "../../src/base/errors.js";
import type { CommEnvelope, CommMessageType } from "../protocol/bridge.js";
import type { Content } from "../protocol/wire.js";

export interface CommMessage {
  readonly data: unknown;
  readonly metadata: Readonly<Record<string, unknown>>;
  readonly buffers: readonly Uint8Array[];
}

export interface SendOptions {
  readonly metadata?: Readonly<Record<string, unknown>>;
  readonly buffers?: readonly (ArrayBuffer | ArrayBufferView)[];
}

export interface Comm {
  readonly id: string;
  readonly target: string;
  readonly isClosed: boolean;
  /** `data` has to be a JSON object. Throws once the comm is closed. */
  send(data?: unknown, options?: SendOptions): void;
  close(data?: unknown, options?: SendOptions): void;
  onMessage(listener: (message: CommMessage) => unknown): void;
  /** Is called when the front end closes it. */
  onClose(listener: (message: CommMessage) => unknown): void;
}

/** What cells call `comm`. */
export interface CommApi {
  /** Opens a comm to a target that the front end has registered. */
  open(target: string, data?: unknown, options?: SendOptions): Comm;
  /** Has `accept` called for each comm that the front end opens to this target. It replaces an earlier one. */
  registerTarget(target: string, accept: (comm: Comm, message: CommMessage) => unknown): void;
}

type Listeners = Record<"comm_msg" | "comm_close", ((message: CommMessage) => unknown)[]>;

/** A copy, since posting a view would copy all of its buffer. */
function bytesOf(buffer: ArrayBuffer | ArrayBufferView): Uint8Array {
  if (buffer instanceof ArrayBuffer) return new Uint8Array(buffer);
  if (ArrayBuffer.isView(buffer))
    return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength).slice();
  throw new CellflowError(
    "A comm's buffers are ArrayBuffers or typed arrays. Put anything else into its data.",
  );
}

export class Comms {
  readonly #targets = new Map<string, Parameters<CommApi["registerTarget"]>[1]>();
  readonly #open = new Map<string, Listeners>();

  readonly api: CommApi = {
    open: (target, data, options) => {
      const id = randomUUID();
      this.#send("comm_open", id, data, options, String(target));
      return this.#create(id, target);
    },
    registerTarget: (target, accept) => void this.#targets.set(target, accept),
  };

  constructor(private readonly post: (message: CommEnvelope) => void) {}

  /** Resolves when the listeners are done, and rejects if one fails. */
  async receive({ msgType, commId, target = "", data, metadata, buffers }: CommEnvelope): Promise<void> {
    const message = { data: JSON.parse(data) as unknown, metadata, buffers };
    if (msgType !== "comm_open") {
      const listeners = this.#open.get(commId)?.[msgType] ?? [];
      if (msgType === "comm_close") this.#open.delete(commId);
      return void (await Promise.all(listeners.map(async (listener) => listener(message))));
    }
    // The protocol asks that a comm which nothing takes be closed at once.
    const comm = this.#create(commId, target);
    const accept = this.#targets.get(target) ?? (() => comm.close());
    try {
      await accept(comm, message);
    } catch (error) {
      comm.close();
      throw error;
    }
  }

  #create(id: string, target: string): Comm {
    const open = this.#open;
    const listeners: Listeners = { comm_msg: [], comm_close: [] };
    open.set(id, listeners);
    return {
      id,
      target,
      get isClosed() {
        return !open.has(id);
      },
      send: (data, options) => {
        if (!open.has(id)) throw new CellflowError(`The comm to "${target}" is closed.`);
        this.#send("comm_msg", id, data, options);
      },
      close: (data, options) => void (open.delete(id) && this.#send("comm_close", id, data, options)),
      onMessage: (listener) => void listeners.comm_msg.push(listener),
      onClose: (listener) => void listeners.comm_close.push(listener),
    };
  }

  #send(
    msgType: CommMessageType,
    commId: string,
    data: unknown,
    { metadata, buffers = [] }: SendOptions = {},
    target?: string,
  ): void {
    const [json = "{}", metadataJson = "{}"] = [JSON.stringify(data), JSON.stringify(metadata)];
    if (!json.startsWith("{")) throw new CellflowError("A comm's data is an object, such as { value: 1 }.");
    this.post({
      type: "comm",
      msgType,
      commId,
      target,
      data: json,
      metadata: JSON.parse(metadataJson) as Content,
      buffers: buffers.map(bytesOf),
    });
  }
}
