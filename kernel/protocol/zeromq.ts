import { createRequire } from "node:module";
import type * as ZeroMQ from "zeromq";

/** Required, because importing it would first scan its source for exports. */
export const zmq = createRequire(import.meta.url)("zeromq") as typeof ZeroMQ;

export type Frames = (Uint8Array | string)[];

/** A socket takes one send at a time, so sends wait in line. */
export class SendQueue {
  #waiting: Frames[] = [];
  #sending: Promise<void> | undefined;

  constructor(private readonly socket: ZeroMQ.Writable & { readonly closed: boolean }) {}

  send(frames: Frames): void {
    this.#waiting.push(frames);
    this.#sending ??= this.#drain();
  }

  async flushed(): Promise<void> {
    await this.#sending;
  }

  async #drain(): Promise<void> {
    do {
      for (const frames of this.#waiting.splice(0)) await this.#sendOne(frames);
    } while (this.#waiting.length > 0);
    this.#sending = undefined;
  }

  async #sendOne(frames: Frames): Promise<void> {
    try {
      await this.socket.send(frames);
    } catch (error) {
      if (!this.socket.closed) throw error;
    }
  }
}
