// A notebook that was run from the top has the same counts each time. So after a reload, counts cannot tell the saved
// outputs of an earlier kernel from the unsaved ones of this one. The browser keeps a hash of what each cell showed.
import type { ICodeCellModel } from "@jupyterlab/cells";
import type { NotebookPanel } from "@jupyterlab/notebook";
import { codeCellsOf } from "./cell-sync.js";

/** Saving sorts the keys of objects. */
const sortingKeys = (_: string, value: unknown) =>
  value && typeof value === "object" && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

function hashOf({ outputs }: ICodeCellModel): number {
  const all = Array.from({ length: outputs.length }, (_, index) => outputs.get(index));
  // The kernel sends live outputs again.
  const text = JSON.stringify(
    all.flatMap(({ data, metadata }) => (metadata.cellflow ? [] : data)),
    sortingKeys,
  );
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return hash;
}

interface Stored {
  readonly kernelId?: string;
  readonly hashes?: Readonly<Record<string, number>>;
}

export class LostOutputs {
  /** The cells that show something else than when the notebook was left, with the hash of that. */
  readonly #lost = new Map<string, number>();

  constructor(
    private readonly context: NotebookPanel["context"],
    private readonly kernelId: string,
  ) {
    const left = withStorage((storage) => JSON.parse(storage.getItem(this.#key) ?? "{}") as Stored);
    if (left?.kernelId !== kernelId) return;
    for (const cell of codeCellsOf(context.model)) {
      const hash = left.hashes?.[cell.id];
      if (hash !== undefined && hash !== hashOf(cell)) this.#lost.set(cell.id, hash);
    }
  }

  get #key(): string {
    return `cellflow:outputs:${this.context.path}`;
  }

  has(id: string): boolean {
    return this.#lost.has(id);
  }

  noteRun(id: string): void {
    this.#lost.delete(id);
  }

  /** To be called as the notebook is left. */
  store(): void {
    const { model } = this.context;
    if (model.isDisposed) return;
    const hashes = codeCellsOf(model).map((cell) => [cell.id, this.#lost.get(cell.id) ?? hashOf(cell)]);
    const stored: Stored = { kernelId: this.kernelId, hashes: Object.fromEntries(hashes) };
    withStorage((storage) => storage.setItem(this.#key, JSON.stringify(stored)));
  }
}

/** Storage can be turned off or full. Counts are then all there is to go by. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}
