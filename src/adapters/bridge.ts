// The Python process that drives an engine. It stops the engine when its pipe closes, so also if Node is killed.
import { spawn, type ChildProcess } from "node:child_process";
import { rm } from "node:fs/promises";
import type { Socket } from "node:net";
import { fileURLToPath } from "node:url";
import { CellflowError } from "../base/errors.js";
import type { AdapterOptions } from "./engine.js";
import { pythonFor, type PythonEngine } from "./environments.js";
import { encodeMessage, messageReader } from "./frames.js";
import { showLive } from "./shipping.js";
import type { LivePrint } from "./task.js";

const SCRIPT = fileURLToPath(new URL("python/bridge.py", import.meta.url));
const SIDECAR = fileURLToPath(new URL("worker/sidecar.js", import.meta.url));
const KEPT_OUTPUT = 2000;
const BATCH_BYTES = 4096;

interface Header {
  readonly id?: number;
  readonly live?: LivePrint;
  readonly failure?: string;
  readonly isMissing?: boolean;
}

export type Answer<Fields> = Fields & { readonly blobs: Buffer[] };

interface Pending {
  resolve(answer: Answer<Header>): void;
  reject(error: unknown): void;
}

function notSetUp(engine: PythonEngine, reason = ""): CellflowError {
  return new CellflowError(
    `The engine ${engine} is not set up${reason}. This installs it in a private environment: npx cellflow setup ${engine}`,
  );
}

export class Bridge {
  isRunning = true;
  description = "";
  private readonly child: ChildProcess;
  private readonly pending = new Map<number, Pending>();
  private readonly ended: Promise<void>;
  /** The folder of the engine's temporary files. */
  private scratch: string | undefined;
  private lastId = 0;
  /** The end of what the engine wrote, which is only shown if it fails. */
  private output = "";

  static async start(engine: PythonEngine, options: AdapterOptions, signal: AbortSignal): Promise<Bridge> {
    const python = pythonFor(engine);
    if (!python) throw notSetUp(engine);
    const bridge = new Bridge(engine, python);
    try {
      const settings = { op: "start", engine, ...options, node: process.execPath, sidecar: SIDECAR };
      const started = await bridge.request<{ description: string; scratch: string }>(settings, [], signal);
      bridge.description = started.description;
      bridge.scratch = started.scratch;
      return bridge;
    } catch (error) {
      await bridge.close();
      throw error;
    }
  }

  private constructor(
    private readonly engine: PythonEngine,
    python: string,
  ) {
    // In a process group of its own, so that Ctrl-C interrupts the run and not the engine.
    const child = (this.child = spawn(python, [SCRIPT], { detached: true, stdio: "pipe" }));
    child.stdin.on("error", () => {});
    child.stderr
      .setEncoding("utf8")
      .on("data", (text) => (this.output = (this.output + text).slice(-KEPT_OUTPUT)));
    child.stdout.on(
      "data",
      messageReader<Header>((header, blobs) => this.receive(header, blobs)),
    );
    for (const pipe of child.stdio) (pipe as Socket).unref();
    this.ended = new Promise((resolve) => {
      const end = (error: CellflowError) => {
        this.isRunning = false;
        for (const { reject } of [...this.pending.values()]) reject(error);
        resolve();
      };
      child.on("error", (error) => end(notSetUp(engine, ` (${error.message})`)));
      child.on("exit", () => {
        const how = this.isRunning
          ? `ended unexpectedly. The next run starts it again.\n${this.output}`
          : "was closed.";
        end(new CellflowError(`The connection to ${engine} ${how}`.trim()));
        this.endLeftovers();
      });
    });
  }

  /** A name for a task, and for the value that it leaves in the cluster. */
  nextId(): number {
    return ++this.lastId;
  }

  /** Sends a message without waiting for an answer. */
  send(header: object, blobs: readonly Uint8Array[] = []): void {
    const { stdin } = this.child;
    if (!this.isRunning || !stdin) return;
    // Batch the writes of tasks that become ready together. The engine starts on the first while the rest are packed.
    if (stdin.writableLength > BATCH_BYTES) stdin.uncork();
    if (!stdin.writableCorked) {
      stdin.cork();
      process.nextTick(() => stdin.uncork());
    }
    for (const part of encodeMessage(header, blobs)) stdin.write(part);
  }

  request<Fields>(
    header: { readonly op: string; readonly id?: number } & Record<string, unknown>,
    blobs: readonly Uint8Array[] = [],
    signal?: AbortSignal,
  ): Promise<Answer<Fields>> {
    const { id = this.nextId() } = header;
    // Thousands of items may wait on one signal, and Node warns of a leak from the eleventh listener.
    const own = signal && AbortSignal.any([signal]);
    return new Promise<Answer<Header>>((resolve, reject) => {
      signal?.throwIfAborted();
      if (!this.isRunning) throw new CellflowError(`The connection to ${this.engine} was closed.`);
      const settling =
        <Value>(settle: (value: Value) => void) =>
        (value: Value) => {
          own?.removeEventListener("abort", cancel);
          this.pending.delete(id);
          if (this.pending.size === 0 && this.isRunning) this.child.unref();
          settle(value);
        };
      const cancel = () => {
        this.send({ op: "cancel", id });
        settling(reject)(signal?.reason);
      };
      own?.addEventListener("abort", cancel);
      this.pending.set(id, { resolve: settling(resolve), reject: settling(reject) });
      this.child.ref();
      this.send({ ...header, id }, blobs);
    }) as Promise<Answer<Fields>>;
  }

  close(): Promise<void> {
    this.isRunning = false;
    this.child.ref();
    this.child.stdin?.end();
    return this.ended;
  }

  private receive(header: Header, blobs: Buffer[]): void {
    const { id = 0, live, failure, isMissing } = header;
    if (live) return showLive(live);
    const pending = this.pending.get(id);
    if (failure === undefined) pending?.resolve({ ...header, blobs });
    else pending?.reject(isMissing ? notSetUp(this.engine, ` (${failure})`) : new CellflowError(failure));
  }

  /** A bridge that was killed had no chance to stop what it started, all of which is in its process group. */
  private endLeftovers(): void {
    try {
      if (this.child.pid) process.kill(-this.child.pid, "SIGKILL");
    } catch {
      // The process group has already ended.
    }
    if (this.scratch) rm(this.scratch, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
  }
}
