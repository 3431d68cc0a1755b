import type { DisplayOptions } from "../../magics/index.js";
import { messageOf } from "../../src/base/errors.js";
import type { MimeBundle } from "../../src/render/bundle.js";
import { grouped } from "../../src/render/text.js";
import type { StreamName, ToServer } from "../protocol/bridge.js";
import { bundleJson } from "./valid-bundle.js";

/** How much one cell may print, and how many outputs it may add, before the rest is cut. */
const OUTPUT_LIMITS = { characters: 10_000_000, displays: 10_000 } as const;

/** A place in the order of outputs, empty until its bundle is ready. */
interface Place {
  message?: ToServer;
}

/** One cell's outputs, sent in the order in which the cell made them. */
export class CellOutput {
  interrupted = false;
  readonly #places: Place[] = [];
  readonly #pending = new Set<Promise<void>>();
  #characters = 0;
  #displays = 0;

  constructor(
    private readonly id: number,
    private readonly post: (message: ToServer) => void,
    private readonly frontEnd: { readonly isVsCode?: boolean } = {},
  ) {}

  print(name: StreamName, text: string): void {
    const room = OUTPUT_LIMITS.characters - this.#characters;
    if (room < 0 || text === "") return;
    this.#characters += text.length;
    if (room > 0) this.#stream(name, text.slice(0, room));
    if (text.length > room) this.#cut(`printed more than ${grouped(OUTPUT_LIMITS.characters)} characters`);
  }

  display(bundle: MimeBundle | Promise<MimeBundle>, { id, update, isLive }: DisplayOptions = {}): void {
    if (!update && this.#displays++ >= OUTPUT_LIMITS.displays) {
      if (this.#displays === OUTPUT_LIMITS.displays + 1) {
        this.#cut(`displayed more than ${grouped(OUTPUT_LIMITS.displays)} outputs`);
      }
      return void Promise.resolve(bundle).catch(() => {});
    }
    const type = update && id !== undefined ? "update_display_data" : "display_data";
    const toMessage = (data: MimeBundle) =>
      this.#published(type, data, {
        metadata: isLive ? { cellflow: { id } } : {},
        transient: { display_id: id },
      });
    if (bundle instanceof Promise) this.#sendWhenReady(bundle.then(toMessage));
    else this.#send(toMessage(bundle));
  }

  result(data: MimeBundle, count: number): void {
    this.#send(this.#published("execute_result", data, { metadata: {}, execution_count: count }));
  }

  clear(wait: boolean): void {
    this.#characters = this.#displays = 0;
    this.#send({
      type: "publish",
      id: this.id,
      msgType: "clear_output",
      json: JSON.stringify({ wait: !!wait }),
    });
  }

  /** Resolves when every promised bundle has been sent. */
  async settled(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending);
  }

  /** Sends what is ready, and gives up on the bundles that hold it back. */
  interrupt(): void {
    this.interrupted = true;
    this.#pending.clear();
    for (const { message } of this.#places.splice(0)) if (message) this.post(message);
  }

  #cut(reason: string): void {
    this.#stream(
      "stderr",
      `\n[Output cut: this cell ${reason}. It runs on. Write large output to a file.]\n`,
    );
  }

  #stream(name: StreamName, text: string): void {
    this.#send({ type: "stream", id: this.id, name, text });
  }

  /** Serialised here, where a bundle that is not valid can still fail the call that gave it. */
  #published(msgType: string, data: MimeBundle, rest: object): ToServer {
    const json = `{"data":${bundleJson(data, this.frontEnd)},${JSON.stringify(rest).slice(1)}`;
    return { type: "publish", id: this.id, msgType, json };
  }

  #send(message: ToServer): void {
    if (this.#places.length === 0) this.post(message);
    else this.#places.push({ message });
  }

  #sendWhenReady(promised: Promise<ToServer>): void {
    const place: Place = {};
    this.#places.push(place);
    const failure = (error: unknown): ToServer => {
      return {
        type: "stream",
        id: this.id,
        name: "stderr",
        text: `Could not display a value: ${messageOf(error)}\n`,
      };
    };
    const sent = promised.catch(failure).then((message) => {
      place.message = message;
      this.#pending.delete(sent);
      const firstEmpty = this.#places.findIndex((waiting) => !waiting.message);
      for (const ready of this.#places.splice(0, firstEmpty < 0 ? Infinity : firstEmpty))
        this.post(ready.message!);
    });
    this.#pending.add(sent);
  }
}
