import { dirname, resolve } from "node:path";
import { Comms } from "../../kernel/comms/comms.js";
import {
  createDisplay,
  Evaluator,
  Notebook,
  tslabModule,
  type FlowView,
  type Host,
} from "../../magics/index.js";
import { CellflowError } from "../../src/base/errors.js";
import { defaultLoader } from "../../src/compiler/loader.js";
import { describeError } from "../../src/compiler/traceback.js";
import { checkLanguage } from "../notebook/execute.js";
import { hasTag, readNotebook, textOf } from "../notebook/ipynb.js";
import { definingCode, type CodeCell } from "./defining-code.js";

export interface PlayOptions {
  /** Runs every cell whole, as a kernel would. By default only the code that the flow is made of runs. */
  readonly allCells?: boolean;
}

/** A notebook's code finds its files from the notebook's folder. */
export async function inDirectory<Result>(directory: string, work: () => Promise<Result>): Promise<Result> {
  const before = process.cwd();
  process.chdir(directory);
  try {
    return await work();
  } finally {
    process.chdir(before);
  }
}

/** Runs a notebook file from top to bottom in this process, and gives its live state. Outputs go nowhere. */
export async function playNotebook(path: string, { allCells = false }: PlayOptions = {}): Promise<FlowView> {
  const file = readNotebook(path);
  checkLanguage(file);
  const cells: CodeCell[] = file.cells
    .filter(
      (cell) => cell.cell_type === "code" && textOf(cell.source).trim() && !hasTag(cell, "skip-execution"),
    )
    .map((cell, index) => ({
      code: textOf(cell.source),
      label: `${path}, cell ${index + 1}`,
      mayFail: hasTag(cell, "raises-exception"),
    }));
  const directory = dirname(resolve(path));
  const notebook = silentNotebook(directory);
  const pieces = allCells ? cells : await definingCode(cells);

  await inDirectory(directory, async () => {
    let failed: string | undefined;
    for (const { code, label, mayFail } of pieces) {
      if (label === failed) continue;
      await notebook.run({ code, label }).catch((error: unknown) => {
        if (!mayFail) throw cellFailure(error, label, allCells);
        failed = label;
      });
    }
    await notebook.view.refresh();
  });
  for (const { label, code } of cells) defaultLoader.sources.set(label, code);
  return notebook.view;
}

function cellFailure(error: unknown, label: string, allCells: boolean): CellflowError {
  if (error instanceof CellflowError && error.location && !error.cause) return error;
  const hint = allCells
    ? []
    : [
        "Only what defines the flow was run. If it needs more, such as a file that a cell writes, add --all-cells.",
      ];
  return new CellflowError([`${label} failed.`, ...describeError(error).traceback, ...hint].join("\n"));
}

function silentNotebook(directory: string): Notebook {
  const evaluator = new Evaluator({ directory, loader: defaultLoader });
  const host: Host = {
    evaluator,
    display: (bundle) => void Promise.resolve(bundle).catch(() => {}),
    insertCell: () => {},
  };
  const display = createDisplay({ display: host.display, clear: () => {} });
  evaluator.provide("display", () => display);
  const comms = new Comms(() => {});
  evaluator.provide("comm", () => comms.api);
  evaluator.provide("prompt", () => () => {
    throw new CellflowError("prompt() needs a front end, and this notebook is run without one.");
  });
  evaluator.provideModule("tslab", () => tslabModule(display));
  return new Notebook(host);
}
