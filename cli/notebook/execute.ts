import { KernelClient } from "../../kernel/client/client.js";
import { cellflowKernelSpec } from "../../kernel/kernelspec.js";
import { isRecord } from "../../kernel/protocol/wire.js";
import { CellflowError, messageOf } from "../../src/base/errors.js";
import { hasTag, kernelspecMetadata, textOf, type Cell, type NotebookFile, type Output } from "./ipynb.js";
import { OutputRecorder } from "./outputs.js";

export interface CellReport {
  readonly cell: Cell;
  /** Its place among the cells that run, from 1. */
  readonly position: number;
  readonly total: number;
}

export interface ExecuteOptions {
  /** Where the kernel runs, which is where the notebook's imports and files are found. */
  readonly directory: string;
  /** Code that is run silently before the first cell, such as a magic that a flag stands for. */
  readonly prelude?: readonly string[];
  readonly allowErrors?: boolean;
  readonly timeoutSeconds?: number;
  /** Interrupts the running cell, and runs no more. */
  readonly signal?: AbortSignal;
  readonly onCellStart?: (report: CellReport) => void;
  readonly onCellEnd?: (report: CellReport & { milliseconds: number; failed: boolean }) => void;
}

/** How long a cell that is stuck in native code may ignore an interrupt before its kernel is ended. */
const INTERRUPT_MS = 5000;
const LANGUAGES = ["typescript", "javascript"];

export function checkLanguage({ metadata: { kernelspec, language_info } }: NotebookFile): void {
  const language =
    (isRecord(kernelspec) && kernelspec.language) || (isRecord(language_info) && language_info.name);
  if (typeof language === "string" && !LANGUAGES.includes(language.toLowerCase())) {
    throw new CellflowError(
      `This is a ${language} notebook, and cellflow runs TypeScript. Change its kernel.`,
    );
  }
}

const errorOutput = (ename: string, evalue: string): Output => {
  return { output_type: "error", ename, evalue, traceback: [`${ename}: ${evalue}`] };
};

/**
 * Runs the notebook in a fresh kernel, replacing its outputs, and gives the cell that it stopped at, if any.
 * The cells after that one are left with no outputs, so that none is stale.
 */
export async function executeNotebook(
  notebook: NotebookFile,
  options: ExecuteOptions,
): Promise<CellReport | undefined> {
  checkLanguage(notebook);
  const codeCells = notebook.cells.filter((cell) => cell.cell_type === "code");
  for (const cell of codeCells) Object.assign(cell, { execution_count: null, outputs: [] });
  const cells = codeCells.filter(
    (cell) => textOf(cell.source).trim() !== "" && !hasTag(cell, "skip-execution"),
  );

  const kernel = await KernelClient.start(cellflowKernelSpec(), { cwd: options.directory, transport: "ipc" });
  try {
    Object.assign(notebook.metadata, {
      kernelspec: kernelspecMetadata(),
      language_info: kernel.info.language_info,
    });
    for (const code of options.prelude ?? []) {
      const { reply } = await kernel.execute(code, { content: { silent: true } });
      if (reply.status !== "ok") throw new CellflowError(`${code}: ${String(reply.evalue)}`);
    }
    const recordInto = recordOutputs(kernel);
    for (const [index, cell] of cells.entries()) {
      const report = { cell, position: index + 1, total: cells.length };
      if (options.signal?.aborted) return report;
      options.onCellStart?.(report);
      const started = performance.now();
      recordInto(cell.outputs!);
      const ending = await executeCell(kernel, cell, options);
      const failed = ending !== "ok" && !(ending === "error" && hasTag(cell, "raises-exception"));
      options.onCellEnd?.({ ...report, milliseconds: performance.now() - started, failed });
      if (failed && !(ending === "error" && options.allowErrors)) return report;
    }
    return undefined;
  } finally {
    await kernel.shutdown();
  }
}

/** Gives a function that names the list for the next request's outputs. Late outputs still find their own. */
function recordOutputs(kernel: KernelClient): (outputs: Output[]) => void {
  const recorder = new OutputRecorder();
  const byRequest = new Map<string | undefined, Output[]>();
  let next: Output[] = [];
  kernel.subscribe((message) => {
    if (message.header.msg_type === "execute_input") byRequest.set(message.parent.msg_id, next);
    const outputs = byRequest.get(message.parent.msg_id);
    if (outputs) recorder.record(outputs, message);
  });
  return (outputs) => (next = outputs);
}

async function executeCell(kernel: KernelClient, cell: Cell, { signal, timeoutSeconds }: ExecuteOptions) {
  let killTimer: NodeJS.Timeout | undefined;
  let timedOut = false;
  const stop = () => {
    killTimer ??= setTimeout(() => kernel.process.kill("SIGKILL"), INTERRUPT_MS);
    // If the kernel has ended, the cell's own request says so.
    kernel.interrupt().catch(() => {});
  };
  const onTimeout = () => {
    timedOut = true;
    stop();
  };
  const timer = timeoutSeconds && setTimeout(onTimeout, Math.min(timeoutSeconds * 1000, 2 ** 31 - 1));
  signal?.addEventListener("abort", stop);
  try {
    const { reply } = await kernel.execute(textOf(cell.source));
    cell.execution_count = reply.execution_count as number;
    return killTimer ? "stopped" : reply.status === "ok" ? "ok" : "error";
  } catch (error) {
    cell.outputs!.push(errorOutput("DeadKernelError", messageOf(error)));
    return "stopped";
  } finally {
    if (timedOut)
      cell.outputs!.push(errorOutput("TimeoutError", `The cell ran for more than ${timeoutSeconds} s.`));
    clearTimeout(timer);
    clearTimeout(killTimer);
    signal?.removeEventListener("abort", stop);
  }
}
