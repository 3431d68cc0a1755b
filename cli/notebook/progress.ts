// What `cellflow run` prints: progress and errors on stderr, the cells' own text on stdout.
import { stripVTControlCharacters } from "node:util";
import { formatDuration, oneLine, shorten } from "../../src/render/text.js";
import type { CellReport, ExecuteOptions } from "./execute.js";
import { textOf, type Output } from "./ipynb.js";

function write(stream: NodeJS.WriteStream, text: string): void {
  const shown = stream.isTTY && !process.env.NO_COLOR ? text : stripVTControlCharacters(text);
  if (shown !== "") stream.write(shown.endsWith("\n") ? shown : `${shown}\n`);
}

function print(output: Output): void {
  if (output.output_type === "error") write(process.stderr, output.traceback.join("\n"));
  else if (output.output_type !== "stream") write(process.stdout, textOf(output.data["text/plain"]));
  else write(output.name === "stderr" ? process.stderr : process.stdout, textOf(output.text));
}

export function describeCell({ cell, position, total }: CellReport): string {
  const firstLine = textOf(cell.source).trim().split(/\r?\n/, 1)[0]!;
  return `[${position}/${total}] ${shorten(oneLine(firstLine), 64)}`;
}

/** `progress` leaves out the cells' text, and `quiet` the progress too. A failure is always shown. */
export type Verbosity = "quiet" | "progress" | "outputs";

export function terminalProgress(
  verbosity: Verbosity,
): Required<Pick<ExecuteOptions, "onCellStart" | "onCellEnd">> {
  return {
    onCellStart(report) {
      if (verbosity !== "quiet") process.stderr.write(describeCell(report));
    },
    onCellEnd({ cell, milliseconds, failed }) {
      if (verbosity !== "quiet")
        process.stderr.write(`  (${failed ? "failed after " : ""}${formatDuration(milliseconds)})\n`);
      for (const output of cell.outputs ?? []) {
        if (verbosity === "outputs" || (failed && output.output_type === "error")) print(output);
      }
    },
  };
}
