// A front end in miniature: a page of cells over a live notebook in this process.
import { messageOf } from "../../src/base/errors.js";
import { TestNotebook } from "../magics/notebook.js";

const isNote = (bundle) => /cellflow-(quiet|warning)/.test(bundle["text/html"] ?? "");

export class TestPage {
  /** Each is `{ id, code, isText }`, and once it has run `{ count, value, error }` too. */
  cells = [];
  #made = 0;

  /** With `tellsPage: false` it is a plain client, as VS Code is. */
  constructor(codes = [], { directory = undefined, tellsPage = true } = {}) {
    this.notebook = new TestNotebook(directory);
    this.tellsPage = tellsPage;
    this.cells = codes.map((code) => this.cell(code));
  }

  static async ran(...codes) {
    const page = new TestPage(codes);
    await page.runAll();
    return page;
  }

  cell(code) {
    return { id: `c${++this.#made}`, code };
  }

  get codeCells() {
    return this.cells.filter(({ isText }) => !isText);
  }

  /** Tells the kernel the page, and lets the watches follow. */
  async sync() {
    if (!this.tellsPage) return;
    const { notebook } = this.notebook;
    notebook.page.setCells(this.codeCells.map(({ id, code, count = null }) => ({ id, code, count })));
    if (notebook.page.isOrdered && notebook.reviewWatches()) await notebook.updateWatches({ label: "watch" });
    notebook.page.updateLines(notebook.view.out.display);
  }

  async run(which) {
    const cell = typeof which === "number" ? this.cells[which] : which;
    await this.sync();
    Object.assign(cell, { count: undefined, value: undefined, error: undefined });
    if (cell.code.trim() !== "") {
      cell.count = this.notebook.count + 1;
      try {
        const request = { cellId: cell.id, count: cell.count };
        cell.value = structuredClone(await this.notebook.run(cell.code, request));
      } catch (error) {
        cell.error = messageOf(error);
      }
    }
    await this.sync();
    return cell.error ?? cell.value;
  }

  async runAll() {
    for (const cell of this.codeCells) await this.run(cell);
  }

  /** Runs the cells that are not fresh, once each, from the top. Gives their places. */
  async update() {
    const ran = [];
    for (const cell of this.codeCells) {
      if ((await this.statuses()).get(cell.id).state === "fresh") continue;
      ran.push(this.cells.indexOf(cell));
      await this.run(cell);
    }
    return ran;
  }

  async statuses() {
    await this.sync();
    return this.notebook.notebook.page.statuses();
  }

  /** "fresh", or "state: why", for each code cell. */
  async marks() {
    return [...(await this.statuses()).values()].map(({ state, why }) => (why ? `${state}: ${why}` : state));
  }

  async states() {
    return [...(await this.statuses()).values()].map(({ state }) => state).join(" ");
  }

  edit(index, code) {
    this.cells[index].code = code;
  }

  insert(index, code) {
    this.cells.splice(index, 0, typeof code === "string" ? this.cell(code) : code);
  }

  remove(index) {
    return this.cells.splice(index, 1)[0];
  }

  move(from, to) {
    this.insert(to, this.remove(from));
  }

  /** All that the cell displays, quiet lines too. */
  text(index) {
    return this.notebook.textOf(this.cells[index].count);
  }

  /** What the cell shows, apart from quiet lines, which tell of the work done. */
  async shown(which) {
    const { count, value, error } = typeof which === "number" ? this.cells[which] : which;
    const outputs = this.notebook.outputs.filter(({ cell }) => cell === count);
    const bundles = await Promise.all(outputs.map(({ bundle }) => bundle));
    const texts = bundles.filter((bundle) => !isNote(bundle)).map((bundle) => bundle["text/plain"]);
    return (
      [...texts, JSON.stringify(value), error === undefined ? undefined : "error"]
        .filter(Boolean)
        .join("\n")
        // A function's text holds the number of its compilation.
        .replace(/\/\*ƒ.*?\*\//g, "")
    );
  }
}
