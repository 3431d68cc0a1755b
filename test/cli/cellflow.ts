// Runs the built `cellflow` command as a user would.
import { spawn, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Cell } from "../../cli/notebook/ipynb.js";

export const CLI = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

export function startCellflow(args: readonly string[], options: SpawnOptions = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { ...options, stdio: ["ignore", "pipe", "pipe"] });
  const printed = { stdout: "", stderr: "" };
  child.stdout!.setEncoding("utf8").on("data", (text) => (printed.stdout += text));
  child.stderr!.setEncoding("utf8").on("data", (text) => (printed.stderr += text));
  const ended = once(child, "close").then(([code]) => ({ code: code as number | null, ...printed }));
  return { child, printed, ended };
}

export const cellflow = (args: readonly string[], options?: SpawnOptions) =>
  startCellflow(args, options).ended;

/** Writes a notebook for the cellflow kernel. A string is a code cell. */
export function writeTestNotebook(
  path: string,
  cells: readonly (string | Partial<Cell>)[],
  fields: object = {},
): void {
  const complete = cells.map((given, index) => {
    const cell = {
      cell_type: "code",
      id: `cell-${index}`,
      metadata: {},
      ...(typeof given === "string" ? { source: given } : given),
    };
    return cell.cell_type === "code" ? { execution_count: null, outputs: [], ...cell } : cell;
  });
  const kernelspec = { name: "cellflow", display_name: "TypeScript (cellflow)", language: "typescript" };
  writeFileSync(
    path,
    JSON.stringify(
      { cells: complete, metadata: { kernelspec }, nbformat: 4, nbformat_minor: 5, ...fields },
      null,
      1,
    ),
  );
}
