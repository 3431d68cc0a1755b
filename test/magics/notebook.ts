import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { Notebook } from "../../magics/notebook.js";
import { Evaluator } from "../../magics/scope/evaluator.js";
import { describeError } from "../../src/compiler/traceback.js";

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "cellflow-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A live notebook in this process. Its cells can call `ran("name")`, which is no part of any fingerprint. */
export class TestNotebook {
  outputs = [];
  inserted = [];
  #ran = [];
  #count = 0;

  constructor(readonly directory = temporaryFolder()) {
    const evaluator = new Evaluator({ directory });
    evaluator.provide("ran", () => (name) => void this.#ran.push(name));
    this.notebook = new Notebook({
      evaluator,
      insertCell: (source) => this.inserted.push(source),
      display: (bundle, { id, update } = {}) => {
        if (!update) this.outputs.push({ id, bundle, cell: this.#count });
        else for (const output of this.outputs) if (output.id === id) output.bundle = bundle;
      },
    });
    this.session = this.notebook.view;
  }

  get count() {
    return this.#count;
  }

  /** The value of the cell's last expression. */
  async run(code, request = {}) {
    return (await this.notebook.run({ code, label: `In[${++this.#count}]`, ...request }))?.value;
  }

  async runAll(...cells) {
    let value;
    for (const cell of cells) value = await this.run(cell);
    return value;
  }

  /** The plain text that the cell displays. */
  async text(code, request = {}) {
    await this.run(code, request);
    return this.textOf(this.#count);
  }

  /** As it stands now, after any updates. */
  async textOf(cell) {
    const bundles = await Promise.all(
      this.outputs.filter((each) => each.cell === cell).map((each) => each.bundle),
    );
    return bundles.map((bundle) => bundle["text/plain"]).join("\n");
  }

  /** The traceback of a cell that has to fail. */
  async error(code, request = {}) {
    const failure = await this.run(code, request).then(
      () => undefined,
      (error) => ({ error }),
    );
    if (!failure) throw new Error(`This cell was meant to fail:\n${code}`);
    return describeError(failure.error, this.session.evaluator.loader.sources).traceback.join("\n");
  }

  /** What has called `ran` since the last time. */
  ran() {
    return this.#ran.splice(0);
  }

  write(name, text) {
    const path = join(this.directory, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    return path;
  }
}
