// Works out what the kernel has yet to be told of the notebook's code cells.
import type { ICellModel, ICodeCellModel } from "@jupyterlab/cells";
import type { INotebookModel } from "@jupyterlab/notebook";
import type { FrontEndMessage, PageCell } from "../../magics/page/messages.js";

export const codeCellsOf = (model: INotebookModel) =>
  [...model.cells].filter((cell): cell is ICodeCellModel => cell.type === "code");

export const codeOf = (cell: ICellModel) => cell.sharedModel.getSource();

export class CellSync {
  readonly #codes = new Map<string, string>();
  readonly #counts = new Map<string, number | null>();
  readonly #touched = new Set<string>();
  readonly #changed = new Set<string>();
  #cells = new Map<string, ICodeCellModel>();

  constructor(
    private readonly model: INotebookModel,
    private readonly isRunning: (id: string) => boolean,
    private readonly hasLostOutputs: (id: string) => boolean,
  ) {}

  /** The cell's code or execution count may have changed. */
  touch(id: string): void {
    this.#touched.add(id);
  }

  /** The kernel has run the cell, and takes it to show the outputs of that run. */
  noteRun(id: string, count: number | null): void {
    this.#counts.set(id, count);
  }

  forgetCounts(): void {
    this.#counts.clear();
  }

  page(): FrontEndMessage {
    const before = [...this.#cells.keys()];
    const cells = codeCellsOf(this.model);
    const moved = cells.find(({ id }, index) => id !== before[index]);
    if (moved) this.#changed.add(moved.id);
    this.#touched.clear();
    this.#cells = new Map(cells.map((cell) => [cell.id, cell]));
    for (const id of this.#counts.keys()) if (!this.#cells.has(id)) this.#counts.delete(id);
    return {
      type: "page",
      cells: cells.map((cell) => this.#news(cell)[0] ?? { id: cell.id, code: codeOf(cell) }),
    };
  }

  edit(): FrontEndMessage | undefined {
    const cells = [...this.#touched].flatMap((id) => this.#cells.get(id) ?? []);
    this.#touched.clear();
    const news = cells.flatMap((cell) => this.#news(cell));
    return news.length > 0 ? { type: "edit", cells: news } : undefined;
  }

  /** The cells from the first that was moved or edited, in the messages since the last call, to the end. */
  takeReached(): string[] {
    const ids = [...this.#cells.keys()];
    const first = ids.findIndex((id) => this.#changed.has(id));
    this.#changed.clear();
    return first < 0 ? [] : ids.slice(first);
  }

  #news(cell: ICodeCellModel): PageCell[] {
    const { id } = cell;
    const count = this.hasLostOutputs(id) ? null : cell.executionCount;
    const code = codeOf(cell);
    const isNewCode = this.#codes.get(id) !== code;
    this.#codes.set(id, code);
    if (isNewCode) this.#changed.add(id);
    if (this.isRunning(id) || this.#counts.get(id) === count) return isNewCode ? [{ id, code }] : [];
    this.#counts.set(id, count);
    return [{ id, code, count }];
  }
}
