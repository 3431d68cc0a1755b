// Jupyter's wire format: routing frames, a delimiter, a signature, four JSON frames, then any binary buffers.
import { createHmac, randomUUID, timingSafeEqual } from "node:crypto";
import type { Connection } from "./connection.js";
import type { Frames } from "./zeromq.js";

export const PROTOCOL_VERSION = "5.3";

export type Content = Record<string, unknown>;

export interface Header extends Content {
  readonly msg_id: string;
  readonly msg_type: string;
}

export interface Message {
  readonly route: readonly Buffer[];
  readonly header: Header;
  readonly parent: Partial<Header>;
  readonly metadata: Content;
  readonly content: Content;
  readonly buffers: readonly Buffer[];
}

export interface Envelope {
  readonly route?: readonly (Buffer | string)[];
  readonly parent?: Partial<Header>;
  readonly metadata?: Content;
  readonly buffers?: readonly Uint8Array[];
}

const DELIMITER = Buffer.from("<IDS|MSG>");
const REMEMBERED_SIGNATURES = 2 ** 16;

export function isRecord(value: unknown): value is Content {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** JSON escapes half of a surrogate pair, and nothing else in that range. Python cannot write a notebook that holds one. */
function wellFormed(json: string): string {
  return json.includes("\\ud")
    ? json.replace(/\\(\\|ud[89a-f]..)/g, (escape) => (escape.length === 2 ? escape : "\uFFFD"))
    : json;
}

/** Signs what one side of a connection sends, and checks what it receives. */
export class Wire {
  readonly #session = randomUUID();
  readonly #seen = new Set<string>();
  readonly #key: string;
  readonly #algorithm: string;
  #sent = 0;

  constructor({ key, signature_scheme }: Pick<Connection, "key" | "signature_scheme">) {
    this.#key = key;
    this.#algorithm = signature_scheme.replace(/^hmac-/, "");
    try {
      this.#sign([]);
    } catch {
      throw new Error(`The signature scheme "${signature_scheme}" is not supported. Use hmac-sha256.`);
    }
  }

  /** `content` may be JSON text already. */
  encode(type: string, content: Content | string, envelope: Envelope = {}): { id: string; frames: Frames } {
    const { route = [], parent = {}, metadata = {}, buffers = [] } = envelope;
    const header = {
      msg_id: `${this.#session}_${this.#sent++}`,
      msg_type: type,
      session: this.#session,
      username: "cellflow",
      date: new Date().toISOString(),
      version: PROTOCOL_VERSION,
    };
    const parts = [header, parent, metadata, content].map((part) =>
      Buffer.from(wellFormed(typeof part === "string" ? part : JSON.stringify(part))),
    );
    return { id: header.msg_id, frames: [...route, DELIMITER, this.#sign(parts), ...parts, ...buffers] };
  }

  /** Throws, with the reason, if the message is malformed, wrongly signed or replayed. */
  decode(frames: readonly Buffer[]): Message {
    const start = frames.findIndex((frame) => frame.equals(DELIMITER));
    const [signature, ...parts] = frames.slice(start + 1, start + 6);
    if (start < 0 || !signature || parts.length < 4) throw new Error("frames are missing");
    if (this.#key !== "") this.#verify(signature, parts);

    const [header, parent, metadata, content] = parts.map((part): unknown => JSON.parse(part.toString()));
    if (!isRecord(header) || typeof header.msg_id !== "string" || typeof header.msg_type !== "string") {
      throw new Error("its header has no id or no type");
    }
    if (!isRecord(content)) throw new Error("its content is not an object");
    return {
      route: frames.slice(0, start),
      header: header as Header,
      parent: isRecord(parent) ? parent : {},
      metadata: isRecord(metadata) ? metadata : {},
      content,
      buffers: frames.slice(start + 6),
    };
  }

  #verify(signature: Buffer, parts: readonly Buffer[]): void {
    const expected = this.#sign(parts);
    if (signature.length !== expected.length || !timingSafeEqual(signature, Buffer.from(expected))) {
      throw new Error("its signature is wrong");
    }
    if (this.#seen.has(expected)) throw new Error("it was received before");
    this.#seen.add(expected);
    if (this.#seen.size <= 2 * REMEMBERED_SIGNATURES) return;
    for (const oldest of this.#seen) {
      if (this.#seen.size <= REMEMBERED_SIGNATURES) break;
      this.#seen.delete(oldest);
    }
  }

  #sign(parts: readonly Buffer[]): string {
    if (this.#key === "") return "";
    const hmac = createHmac(this.#algorithm, this.#key);
    for (const part of parts) hmac.update(part);
    return hmac.digest("hex");
  }
}
