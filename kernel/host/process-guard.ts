// Turns the process that cells see into a notebook's: it prints into cells, and user code cannot end it.
import console, { Console } from "node:console";
import { Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import type { StreamName } from "../protocol/bridge.js";

type Written = (error?: Error | null) => void;

/** Keeps none of a Writable's state, which an interrupt in the middle of a write would leave jammed. */
class CellStream extends Writable {
  readonly #decoder = new StringDecoder("utf8");

  constructor(
    readonly fd: number,
    private readonly print: (text: string) => void,
  ) {
    super({ emitClose: false });
  }

  override write(
    chunk: string | Uint8Array,
    encoding?: BufferEncoding | Written,
    written?: Written,
  ): boolean {
    if (typeof encoding === "function") return this.write(chunk, undefined, encoding);
    if (typeof chunk === "string" && encoding === undefined) this.print(chunk);
    else this.print(this.#decoder.write(typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk));
    if (written) process.nextTick(written, null);
    return true;
  }

  /** Stays open for later cells, but finishes, as `pipeline` waits for that. */
  override end(...args: unknown[]): this {
    const finished = typeof args.at(-1) === "function" ? (args.pop() as () => void) : undefined;
    if (args[0] !== undefined) this.write(args[0] as string, args[1] as BufferEncoding);
    if (finished) this.once("finish", finished);
    process.nextTick(() => this.emit("finish"));
    return this;
  }

  override destroy(): this {
    return this;
  }
}

export function captureStreams(print: (name: StreamName, text: string) => void): void {
  for (const [index, name] of (["stdout", "stderr"] as const).entries()) {
    const stream = new CellStream(index + 1, (text) => print(name, text));
    Object.defineProperty(process, name, { configurable: true, enumerable: true, get: () => stream });
  }
  // Node's own console passes a callback with each line, and a loop that prints for ever would pile them up.
  Object.assign(
    console,
    new Console({ stdout: process.stdout, stderr: process.stderr, ignoreErrors: false }),
  );
}

/** `report` is given what nothing else caught. */
export function keepProcessAlive(report: (heading: string, error: unknown) => void): void {
  process.on("uncaughtException", (error) => report("Uncaught", error));
  process.on("unhandledRejection", (reason) => report("Unhandled rejection:", reason));
  process.on("rejectionHandled", () => {});
  process.exit = (code) => {
    const message = `process.exit(${code ?? ""}) does not end the kernel. Restart it or shut it down from Jupyter.`;
    throw Object.assign(new Error(message), { name: "ExitError" });
  };
}
