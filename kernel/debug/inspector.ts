// A debugging session: V8's inspector, reached from this thread without any port.
import type { Debugger } from "node:inspector";
import { Session } from "node:inspector/promises";
import type { Breakpoint } from "../protocol/bridge.js";
import type { CellSources } from "./cell-sources.js";
import { RemoteValues } from "./values.js";

const OWN_FOLDER = new URL("../../", import.meta.url).href.replace(/[^\w/:]/g, "\\$&");
/** Stepping goes through these, and a throw in them stops nothing. */
const NOT_THE_USERS = ["^node:", "[\\\\/]node_modules[\\\\/]", `^${OWN_FOLDER}`];

export type Emit = (event: string, body: object) => void;

export class Inspector {
  readonly values: RemoteValues;
  /** While paused, the user's frames, innermost first. */
  frames: (Debugger.CallFrame & { readonly label: string })[] = [];
  /** The lines, from 1, by path. */
  readonly breakpoints = new Map<string, readonly number[]>();
  readonly #session = new Session();
  readonly #labels = new Map<string, string>();
  readonly #placed = new Map<string, { path: string; line: number }>();
  #isPaused = false;
  #step: "stepInto" | "stepOver" | "stepOut" | undefined;

  constructor(
    private readonly sources: CellSources,
    private readonly emit: Emit,
    private readonly threadId: number,
  ) {
    this.values = new RemoteValues(this.#session);
  }

  async start(): Promise<void> {
    const session = this.#session;
    session.connectToMainThread();
    session.on("Debugger.scriptParsed", ({ params: { scriptId, url } }) => {
      if (url !== "" && !NOT_THE_USERS.some((pattern) => new RegExp(pattern).test(url)))
        this.#labels.set(scriptId, url);
    });
    session.on("Debugger.paused", ({ params }) => this.#paused(params));
    await session.post("Debugger.enable");
    await session.post("Debugger.setBlackboxPatterns", { patterns: NOT_THE_USERS });
  }

  /** A paused thread goes on. */
  stop(): void {
    this.#session.disconnect();
  }

  async setBreakpoints(path: string, lines: readonly number[]): Promise<void> {
    for (const [breakpointId, placed] of this.#placed) {
      if (placed.path !== path) continue;
      this.#placed.delete(breakpointId);
      await this.#session.post("Debugger.removeBreakpoint", { breakpointId });
    }
    if (lines.length > 0) this.breakpoints.set(path, [...new Set(lines)]);
    else this.breakpoints.delete(path);
    for (const label of this.sources.labelsOf(path)) await this.#place(label, path);
  }

  async setStopsOnThrow(stops: boolean): Promise<void> {
    await this.#session.post("Debugger.setPauseOnExceptions", { state: stops ? "all" : "none" });
  }

  /** Gives every breakpoint, by the labels under which its cell has run. */
  async beforeCell(code: string, label: string): Promise<Breakpoint[]> {
    this.#step = undefined;
    await this.#session.post("Debugger.setSkipAllPauses", { skip: false });
    await this.#place(label, this.sources.add(code, label));
    return [...this.breakpoints].flatMap(([path, lines]) =>
      this.sources.labelsOf(path).flatMap((each) => lines.map((line) => ({ label: each, line }))),
    );
  }

  /** A paused thread would not hear of the interrupt. */
  async beforeInterrupt(): Promise<void> {
    if (!this.#isPaused) return;
    await this.#session.post("Debugger.setSkipAllPauses", { skip: true });
    await this.resume();
  }

  async pause(): Promise<void> {
    this.#step = "stepInto";
    await this.#session.post("Debugger.pause");
  }

  async resume(step?: "stepInto" | "stepOver" | "stepOut"): Promise<void> {
    if (!this.#isPaused) return;
    this.#isPaused = false;
    this.#step = step;
    this.frames = [];
    this.values.release();
    this.emit("continued", { threadId: this.threadId, allThreadsContinued: true });
    await this.#session.post(`Debugger.${step ?? "resume"}`);
  }

  async #place(url: string, path: string): Promise<void> {
    for (const line of this.breakpoints.get(path) ?? []) {
      const { breakpointId } = await this.#session.post("Debugger.setBreakpointByUrl", {
        url,
        lineNumber: line - 1,
      });
      this.#placed.set(breakpointId, { path, line });
    }
  }

  #paused({ callFrames, reason, hitBreakpoints = [], data }: Debugger.PausedEventDataType): void {
    const frames = callFrames.flatMap((frame) => {
      const label = this.#labels.get(frame.location.scriptId);
      return label === undefined ? [] : { ...frame, label };
    });
    const [top] = frames;
    const lines = (top && this.sources.codeAt(this.sources.pathOf(top.label))?.split("\n")) ?? [];
    const line = (top?.location.lineNumber ?? 0) + 1;
    // Magics cut a cell into scripts, and in each of them V8 moves a breakpoint down to the next statement.
    const isHit = hitBreakpoints.some(
      (id) =>
        !lines
          .slice((this.#placed.get(id)?.line ?? line) - 1, line - 1)
          .some((text) => /^[%!](?!%)/.test(text)),
    );
    const isThrow = reason === "exception" || reason === "promiseRejection";
    // A variable is read through a getter on its cell's first line, and the last line only closes the cell.
    const isGenerated =
      top?.callFrameId !== callFrames[0]?.callFrameId ||
      (line === 1 && top?.functionName === "" && frames.length > 1) ||
      (lines.length > 0 && line > lines.length);
    const why = isThrow
      ? "exception"
      : isHit
        ? "breakpoint"
        : this.#step
          ? "step"
          : /\bdebugger\b/.test(lines[line - 1] ?? "debugger") && "breakpoint";
    if (!top || !why || (isGenerated && !isThrow)) {
      const next = this.#step && top ? (frames.length > 1 ? "stepOut" : "stepInto") : "resume";
      return void this.#session.post(`Debugger.${next}`).catch(() => {});
    }
    this.#isPaused = true;
    this.frames = frames;
    const text = isThrow
      ? (data as { description?: string } | undefined)?.description?.split("\n", 1)[0]
      : undefined;
    this.emit("stopped", { reason: why, text, threadId: this.threadId, allThreadsStopped: true });
  }
}
