import { Builder } from "../src/driver/builder.js";
import { CellflowError, messageOf } from "../src/base/errors.js";
import * as io from "../src/io/index.js";
import * as modifiers from "../src/modifiers/index.js";
import { polars } from "../src/polars/load.js";
import { chart } from "../src/render/chart/index.js";
import { retire } from "./flow/retire.js";
import { findModule } from "./flow/state.js";
import type { CellRequest, CellResult, Host } from "./host.js";
import { helpFor } from "./magic.js";
import { evaluateExpression, runPlainCode } from "./plain-cell.js";
import { registerModule } from "./register.js";
import { whyLeftOut } from "./results.js";
import { Session } from "./session.js";
import { parseArguments } from "./syntax/arguments.js";
import { parseCell, type MagicLine, type Segment } from "./syntax/cell.js";
import { findMagic, requireMagic } from "./table.js";

/** tslab's way to make a cell importable. */
export const LIBRARY_CELL = /^\s*\/\*\*(?:(?!\*\/)[^])*?@module\s+([\w$-]+)/;

/** The code among a cell's magics, on its own lines; none if the cell says for itself how it is to be checked. */
function codeAmong(segments: readonly Segment[]): string {
  if (segments.some((segment) => segment.kind !== "code" && segment.name === "typecheck")) return "";
  const sources = segments.flatMap((segment) => (segment.kind === "code" ? segment.source : []));
  return sources.reduce((code, source) => code + source.slice(code.split("\n").length - 1), "");
}

/** Runs the cells of one live notebook, for any host. */
export class Notebook {
  readonly session: Session;

  constructor(host: Host) {
    const session = (this.session = new Session(host, (code) => this.runCode(code)));
    const { evaluator } = host;
    const atHand = { ...modifiers, ...io, Builder, chart, flow: session.driver };
    for (const [name, value] of Object.entries(atHand)) evaluator.provide(name, () => value);
    evaluator.provide("pl", polars);
    evaluator.scope.flow = {
      definedAt(name) {
        const node = session.flow.graph.nodes.get(name);
        return node && (findModule(session.flow.state, node.module)?.definedAt ?? 1);
      },
      nodeNames: () => session.flow.graph.nodes.keys(),
      absence: (name) => whyLeftOut(name, session.flow),
      nodeValue(name) {
        if (Object.hasOwn(session.nodeValues, name)) return session.nodeValues[name];
        throw new CellflowError(
          `The node "${name}" was not computed for this cell. Name it in the cell, or write await flow.execute(["${name}"]).`,
        );
      },
      namespace(name) {
        const module = findModule(session.flow.state, name);
        return module?.isEnabled ? module.evaluated.namespace : undefined;
      },
    };
  }

  async run(request: CellRequest): Promise<CellResult | undefined> {
    const { session } = this;
    const { code, label, cellId, signal } = (session.request = request);
    const deleted = request.deletedCells?.filter((id) => id !== cellId) ?? [];
    session.watches.forgetCells([cellId, ...deleted]);
    await session.evaluator.loader.refresh();
    session.vacated = deleted.length > 0 ? await this.retire(deleted, "A cell was deleted") : new Map();
    try {
      return await this.runCode(code);
    } finally {
      if (!signal?.aborted) {
        // Errors quote the cell as it was written, not the piece of it that was compiled last.
        session.evaluator.loader.sources.set(label, code);
        await session.watches.update();
      }
    }
  }

  /** Evaluates an expression outside any cell. */
  evaluate(source: string): Promise<CellResult> {
    this.session.request = {
      code: source,
      label: "expression",
      signal: this.session.signal?.aborted ? undefined : this.session.signal,
    };
    return evaluateExpression(this.session, source);
  }

  private async runCode(code: string): Promise<CellResult | undefined> {
    const { session } = this;
    const { label, cellId, signal } = session.request;
    const library = LIBRARY_CELL.exec(code.slice(0, 2000))?.[1];
    if (library !== undefined)
      return void (await registerModule(session, { name: library, source: code, role: "library" }));

    // Every magic is read before anything runs, so that a slip in the last line leaves no work half done.
    const segments = await parseCell(code, label, (kind, name) => findMagic(kind, name) !== undefined);
    const steps = segments.map((segment) =>
      segment.kind === "code" ? segment.source : this.prepareMagic(segment),
    );
    const { types } = session.host;
    if (types?.mode === "strict" && segments.length > 1) await types.preview(codeAmong(segments));
    let mayHoldModule = cellId !== undefined && segments[0]?.kind !== "cell";
    const retireOwnModule = async () => {
      if (mayHoldModule) await this.retire([cellId as string], "This cell no longer holds a module");
      mayHoldModule = false;
    };
    const runPlain = (source: string) =>
      runPlainCode(session, source, async () => {
        await types?.reviewPlain(source);
        await retireOwnModule();
      });
    let result: CellResult | void = undefined;
    for (const step of steps) {
      signal?.throwIfAborted();
      if (typeof step !== "string") await retireOwnModule();
      result = await (typeof step === "string" ? runPlain(step) : step());
    }
    await retireOwnModule();
    return result ?? undefined;
  }

  private prepareMagic({ kind, name, rest, line, body }: MagicLine): () => Promise<CellResult | void> {
    const { session } = this;
    const location = { file: session.request.label, line };
    const locate = (error: unknown) => {
      const isPlaceless =
        error instanceof CellflowError &&
        error.constructor === CellflowError &&
        !error.location &&
        !error.cause;
      return isPlaceless && kind === "line" && session.request.code.trim().includes("\n")
        ? new CellflowError(error.message, { location })
        : error;
    };
    try {
      const magic = requireMagic(kind, name);
      const call = { ...parseArguments(magic, rest), body, line };
      return async () => {
        if (call.flags.has("help")) return session.host.display({ "text/plain": helpFor(magic) });
        try {
          return await magic.run(call, session);
        } catch (error) {
          throw locate(error);
        }
      };
    } catch (error) {
      throw locate(error);
    }
  }

  private async retire(cellIds: readonly string[], reason: string): Promise<ReadonlyMap<string, number>> {
    try {
      return await retire(this.session, cellIds, reason);
    } catch (error) {
      this.session.warn(
        `${reason}, but its module stays, since the flow does not build without it: ${messageOf(error)}`,
      );
      return new Map();
    }
  }
}
