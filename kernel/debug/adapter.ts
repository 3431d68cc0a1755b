// Jupyter's debug requests: the Debug Adapter Protocol, and a few of Jupyter's own.
import { readFileSync } from "node:fs";
import { messageOf } from "../../src/base/errors.js";
import type { Content } from "../protocol/wire.js";
import { CellSources, NAMING } from "./cell-sources.js";
import type { Emit, Inspector } from "./inspector.js";

/** The fields that are read, of any request. */
interface Arguments {
  readonly code?: string;
  readonly source?: { readonly path?: string };
  readonly breakpoints?: readonly { readonly line: number }[];
  readonly filters?: readonly string[];
  readonly frameId?: number;
  readonly variablesReference?: number;
  readonly expression?: string;
  readonly variableName?: string;
}

const THREAD = { id: 1, name: "cellflow" } as const;
const ON_THROW = {
  filter: "raised",
  label: "Thrown errors",
  description: "Stop where your code throws",
  default: false,
};
const STEPS = { next: "stepOver", stepIn: "stepInto", stepOut: "stepOut", continue: undefined } as const;

export class DebugAdapter {
  /** Present while debugging is on. */
  inspector: Inspector | undefined;
  #sources = new CellSources();
  #sequence = 0;

  constructor(
    private readonly publish: (event: Content) => void,
    /** The cells that have run. */
    private readonly cells: () => Iterable<{ readonly label: string; readonly code: string }>,
  ) {}

  async answer({ seq, command, arguments: given }: Content): Promise<Content> {
    const head = { type: "response", request_seq: seq, command };
    try {
      const body = await this.#bodyFor(String(command), (given ?? {}) as Arguments);
      return { ...head, seq: ++this.#sequence, success: true, body: body ?? {} };
    } catch (error) {
      return { ...head, seq: ++this.#sequence, success: false, message: messageOf(error), body: {} };
    }
  }

  readonly #emit: Emit = (event, body) => this.publish({ seq: ++this.#sequence, type: "event", event, body });

  async #bodyFor(command: string, given: Arguments): Promise<object | void> {
    const { inspector } = this;
    switch (command) {
      case "debugInfo":
        return {
          ...NAMING,
          isStarted: inspector !== undefined,
          breakpoints: [...(inspector?.breakpoints ?? [])].map(([source, lines]) => ({
            source,
            breakpoints: lines.map((line) => ({ line })),
          })),
          stoppedThreads: inspector?.frames.length ? [THREAD.id] : [],
          richRendering: true,
          exceptionPaths: [ON_THROW.label],
          copyToGlobals: false,
        };
      case "initialize":
        return {
          supportsConfigurationDoneRequest: true,
          supportsEvaluateForHovers: true,
          exceptionBreakpointFilters: [ON_THROW],
        };
      case "attach":
        return this.#attach();
      case "disconnect":
        inspector?.stop();
        this.inspector = undefined;
        this.#sources = new CellSources();
        return;
      case "dumpCell":
        return { sourcePath: this.#sources.add(given.code ?? "") };
      case "configurationDone":
        return;
      case "modules":
        return { modules: [], totalModules: 0 };
      case "threads":
        return { threads: [THREAD] };
    }
    if (!inspector) throw new Error("The debugger is not attached.");
    return this.#debug(command, given, inspector);
  }

  async #attach(): Promise<void> {
    if (this.inspector) return;
    for (const { code, label } of this.cells()) this.#sources.add(code, label);
    const inspector = new (await import("./inspector.js")).Inspector(this.#sources, this.#emit, THREAD.id);
    await inspector.start();
    this.inspector = inspector;
    this.#emit("initialized", {});
  }

  async #debug(command: string, given: Arguments, inspector: Inspector): Promise<object | void> {
    const { values, frames } = inspector;
    const { path = "" } = given.source ?? {};
    // Frames are numbered from 1, since front ends take 0 for none.
    const frame = frames[(given.frameId || 1) - 1];
    const sourceOf = (label: string) => ({ name: label, path: this.#sources.pathOf(label) });
    switch (command) {
      case "setBreakpoints": {
        const lines = (given.breakpoints ?? []).map(({ line }) => line);
        await inspector.setBreakpoints(path, lines);
        return { breakpoints: lines.map((line) => ({ line, verified: true, source: { path } })) };
      }
      case "setExceptionBreakpoints":
        return inspector.setStopsOnThrow(given.filters?.includes(ON_THROW.filter) ?? false);
      case "source": {
        const isOnStack = frames.some(({ label }) => label === path);
        const content =
          this.#sources.codeAt(path) ??
          (isOnStack ? readFileSync(path.startsWith("file:") ? new URL(path) : path, "utf8") : undefined);
        if (content === undefined) throw new Error(`There is no source for ${path}.`);
        return { content };
      }
      case "stackTrace":
        return {
          totalFrames: frames.length,
          stackFrames: frames.map(({ functionName, label, location }, index) => ({
            id: index + 1,
            name: functionName.replace(/^ƒ\d+_/, "") || label,
            source: sourceOf(label),
            line: location.lineNumber + 1,
            // Compiling keeps lines, but not columns.
            column: 1,
          })),
        };
      case "scopes":
        return { scopes: frame ? values.scopesOf(frame) : [] };
      case "variables":
        return { variables: await values.variablesOf(given.variablesReference ?? 0) };
      case "inspectVariables":
        return { variables: await values.notebookVariables() };
      case "richInspectVariables":
        return {
          data: await values.bundleOf(await values.evaluate(given.variableName ?? "", frame?.callFrameId)),
          metadata: {},
        };
      case "evaluate": {
        const { value, variablesReference } = await values.describe(
          "",
          await values.evaluate(given.expression ?? "", frame?.callFrameId),
        );
        return { result: value, variablesReference };
      }
      case "pause":
        return inspector.pause();
      case "continue":
      case "next":
      case "stepIn":
      case "stepOut":
        await inspector.resume(STEPS[command]);
        return { allThreadsContinued: true };
      default:
        throw new Error(`The debugger does not know the request "${command}".`);
    }
  }
}
