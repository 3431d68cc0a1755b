import { basename, dirname, extname, resolve } from "node:path";
import { counted, formatDuration } from "../../src/render/text.js";
import { Exit, type ExitCode } from "../command.js";
import { prepareToWrite, writeAtomically } from "../files.js";
import { executeNotebook, type CellReport, type ExecuteOptions } from "./execute.js";
import { readNotebook, writeNotebook } from "./ipynb.js";
import { injectParameters, type Parameters } from "./parameters.js";
import { describeCell, terminalProgress, type Verbosity } from "./progress.js";

export interface RunOptions extends Pick<ExecuteOptions, "prelude" | "allowErrors" | "timeoutSeconds"> {
  readonly output?: string;
  readonly html?: string;
  readonly parameters?: Parameters;
  readonly verbosity: Verbosity;
}

/** Runs a notebook file. What was asked for is written even if a cell fails, to show how far the run came. */
export async function runNotebookFile(path: string, options: RunOptions): Promise<ExitCode> {
  const { output, html, parameters = new Map(), verbosity } = options;
  const notebook = readNotebook(path);
  const directory = dirname(resolve(path));
  for (const target of [output, html]) if (target !== undefined) prepareToWrite(target);
  for (const warning of injectParameters(notebook, parameters)) console.error(`Warning: ${warning}`);

  const started = performance.now();
  const interrupts = new AbortController();
  const { signal } = interrupts;
  const interrupt = () => interrupts.abort();
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  const progress = terminalProgress(verbosity);
  const failures: CellReport[] = [];
  const stoppedAt = await executeNotebook(notebook, {
    ...options,
    ...progress,
    onCellEnd(report) {
      if (report.failed) failures.push(report);
      progress.onCellEnd(report);
    },
    directory,
    signal,
  });
  process.off("SIGINT", interrupt).off("SIGTERM", interrupt);

  const say = (text: string) => verbosity === "quiet" || console.error(text);
  const ran = notebook.cells.filter((cell) => typeof cell.execution_count === "number").length;
  if (stoppedAt)
    console.error(`${path} ${signal.aborted ? "was interrupted" : "failed"} at ${describeCell(stoppedAt)}`);
  else say(`Ran ${counted(ran, "cell")} in ${formatDuration(performance.now() - started)}.`);
  if (!stoppedAt && failures.length > 0)
    console.error([`${counted(failures.length, "cell")} failed:`, ...failures.map(describeCell)].join("\n"));
  if (output !== undefined) {
    writeNotebook(output, notebook);
    say(`Wrote ${resolve(output)}`);
  }
  if (html !== undefined) {
    const { notebookHtml } = await import("./html.js");
    writeAtomically(html, notebookHtml(notebook, { title: basename(path, extname(path)), directory }));
    say(`Wrote ${resolve(html)}`);
  }
  return !stoppedAt ? Exit.ok : signal.aborted ? Exit.interrupted : Exit.failed;
}
