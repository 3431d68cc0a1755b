// Gives the code cells of one notebook their language, for as long as its kernel is cellflow.
import { Compartment, StateEffect, type Extension } from "@codemirror/state";
import type { Cell } from "@jupyterlab/cells";
import type { CodeMirrorEditor } from "@jupyterlab/codemirror";
import type { Notebook } from "@jupyterlab/notebook";
import { Signal } from "@lumino/signaling";

const slot = new Compartment();

function configure(cell: Cell, extension: Extension): void {
  const view = (cell.editor as CodeMirrorEditor | null)?.editor;
  if (!view || cell.isDisposed) return;
  const hasSlot = slot.get(view.state) !== undefined;
  view.dispatch({
    effects: hasSlot ? slot.reconfigure(extension) : StateEffect.appendConfig.of(slot.of(extension)),
  });
}

export class Highlighting {
  readonly #seen = new WeakSet<Cell>();
  #isDisposed = false;

  constructor(
    private readonly notebook: Notebook,
    private readonly language: Promise<Extension>,
  ) {
    notebook.model?.cells.changed.connect(this.#configureNew, this);
    this.#configureNew();
  }

  dispose(): void {
    this.#isDisposed = true;
    Signal.clearData(this);
    if (this.notebook.isDisposed) return;
    for (const cell of this.notebook.widgets) if (this.#seen.has(cell)) configure(cell, []);
  }

  #configureNew(): void {
    for (const cell of this.notebook.widgets) {
      if (cell.isDisposed || cell.model.type !== "code" || this.#seen.has(cell)) continue;
      this.#seen.add(cell);
      // A cell has no editor until it is first drawn.
      void Promise.all([this.language, cell.ready]).then(
        ([language]) => this.#isDisposed || configure(cell, language),
      );
    }
  }
}
