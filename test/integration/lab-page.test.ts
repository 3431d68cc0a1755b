// The gestures that change a page, in real JupyterLab. After each, a cell is right or marked.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectStates, expectValue, PLUS, PRICE, SHOW, soon, TWICE, useJupyterLab } from "./lab-fixture.js";

const { open, openAndRun, directory } = useJupyterLab();

/** Code that waits until the test lets it go on. */
function gate(name: string) {
  return {
    code: `while (!require("node:fs").existsSync("${name}")) await new Promise((go) => setTimeout(go, 20));`,
    open: () => writeFileSync(join(directory(), name), ""),
  };
}

test("Run All twice shows each cell the flow down to it, and clearing an output marks its cell", async () => {
  const notebook = await openAndRun([PRICE, SHOW, TWICE, SHOW]);
  await notebook.runAll();
  await expectValue(notebook, 1, 10);
  await expectValue(notebook, 3, 20);
  await expectStates(notebook, "fresh fresh fresh fresh");

  await notebook.select(1);
  await notebook.command("notebook:clear-cell-output");
  await expectStates(notebook, "fresh stale fresh fresh");
  await notebook.update();
  await expectValue(notebook, 1, 10);
});

test("dragging, deleting, undoing and merging mutations give what a run from the top gives", async () => {
  const notebook = await openAndRun([PRICE, PLUS, TWICE, SHOW, "1 + 1"]);
  await notebook.delete(1);
  await notebook.update();
  await expectValue(notebook, 2, 20);
  await notebook.command("notebook:undo-cell-action");
  await notebook.run(4);
  await expectStates(notebook, "fresh fresh fresh stale fresh");
  await notebook.runAll();
  await expectValue(notebook, 3, 30);

  await notebook.drag(2, 1);
  await expectStates(notebook, "fresh fresh fresh stale fresh");
  await soon(() => notebook.outputText(1)).toContain("1 of 2 on price");
  expect(await notebook.updateButton.innerText()).toBe("Update 1 cell");
  await notebook.runAll();
  await expectValue(notebook, 3, 25);

  await notebook.select(1);
  await notebook.command("notebook:merge-cell-below");
  await notebook.edit(1, "%%mutate price as both\n(it + 5) * 2");
  await notebook.runAll();
  await expectValue(notebook, 2, 30);
  await expectStates(notebook, "fresh fresh fresh fresh");
});

test("a mutation is gone when its cell is turned into text, emptied, or deleted before a reload", async () => {
  const notebook = await openAndRun([PRICE, PLUS, SHOW]);
  const expectAfterUpdate = async (index: number, value: number) => {
    await soon(() => notebook.states()).toMatch(/stale$/);
    await notebook.update();
    await expectValue(notebook, index, value);
  };
  await notebook.select(1);
  await notebook.command("notebook:change-cell-to-markdown");
  await expectAfterUpdate(2, 10);
  await notebook.command("notebook:change-cell-to-code");
  await expectAfterUpdate(2, 15);

  await notebook.edit(1, "");
  await notebook.run(1);
  await expectAfterUpdate(2, 10);
  await notebook.edit(1, PLUS);
  await expectAfterUpdate(2, 15);

  await notebook.delete(1);
  await notebook.command("docmanager:save");
  await notebook.reload();
  await expectStates(notebook, "fresh stale");
  await expectAfterUpdate(1, 10);
});

test("a deleted cell takes its overrides and its variables with it", async () => {
  const mutation = "%%mutate price as scaled\nit * rate";
  const notebook = await openAndRun([PRICE, "const rate = 3", mutation, "%overrides price=7", SHOW]);
  await expectValue(notebook, 4, 7);
  await notebook.delete(3);
  await expectStates(notebook, "fresh fresh fresh stale");
  await notebook.update();
  await expectValue(notebook, 3, 30);
  await notebook.delete(1);
  await notebook.update();
  expect(await notebook.states()).toMatch(/failed/);
  expect((await notebook.outputText(1)) + (await notebook.outputText(2))).toContain("rate");
});

test("a reload keeps states and watches, and marks outputs that it lost; a restart leaves all unrun", async () => {
  const { code, open: finish } = gate("reloaded");
  const notebook = await open([PRICE, PLUS, "%watch price", "1 + 1", `${code}\n42`]);
  for (const index of [0, 1, 2]) await notebook.run(index);
  await notebook.command("docmanager:save");
  expect(
    JSON.parse(readFileSync(notebook.path, "utf8")).cells.map(({ metadata }) => Object.keys(metadata)),
  ).toEqual(Array(5).fill([]));
  await notebook.run(3);
  await notebook.select(4);
  await notebook.page.keyboard.press("ControlOrMeta+Enter");
  await expectStates(notebook, "fresh fresh fresh fresh running");
  await notebook.reload();
  await expectStates(notebook, "fresh fresh fresh stale unrun");
  finish();
  await expectStates(notebook, "fresh fresh fresh stale stale");

  await notebook.edit(1, "%%mutate price as plus\nit + 7");
  await notebook.run(1);
  await expectValue(notebook, 2, 17);

  await notebook.restart();
  await expectStates(notebook, "unrun unrun unrun unrun unrun");
  await notebook.updateButton.click();
  await expectStates(notebook, "fresh fresh fresh fresh fresh");
  await expectValue(notebook, 2, 17);
  await expectValue(notebook, 4, 42);
});

test("after a reload, the saved output of an earlier kernel is marked although its count is the same", async () => {
  const file = join(directory(), "stock.txt");
  writeFileSync(file, "1");
  const stock = '+require("node:fs").readFileSync("stock.txt", "utf8")';
  const notebook = await openAndRun([
    stock,
    'console.log("a"); console.log("b"); pl.DataFrame({ b: [1], a: [2] })',
  ]);
  await notebook.command("docmanager:save");
  writeFileSync(file, "2");
  await notebook.restart();
  await notebook.runAll();
  await expectValue(notebook, 0, 2);
  await notebook.reload();
  await expectStates(notebook, "stale fresh");
  await notebook.update();
  await expectValue(notebook, 0, 2);
  await expectStates(notebook, "fresh fresh");
});

test("typing marks what it reaches, and Update stops at an error and at an interrupt", async () => {
  const notebook = await openAndRun([PRICE, PLUS, SHOW, "1 + 1", "price + 1"]);
  await notebook.type(1, "0");
  await expectStates(notebook, "fresh edited stale fresh stale");
  await notebook.page.keyboard.press("Backspace");
  await expectStates(notebook, "fresh fresh fresh fresh fresh");
  await notebook.page.keyboard.type("0");
  await notebook.page.keyboard.press("ControlOrMeta+Shift+Enter");
  await expectValue(notebook, 4, 61);

  await notebook.edit(1, PLUS);
  await notebook.edit(3, 'throw new Error("<b>no</b>")');
  await notebook.update();
  await expectStates(notebook, "fresh fresh fresh failed stale");
  await notebook.cell(3).locator(".cellflow-mark").hover();
  expect(await notebook.page.getByRole("tooltip").innerText()).toBe("failed: <b>no</b>");

  // The cells that Run All did not reach have lost their outputs.
  await notebook.run(4);
  await notebook.runAll();
  await expectStates(notebook, "fresh fresh fresh failed stale");

  await notebook.edit(3, 'console.log("looping"); for (;;);');
  await notebook.updateButton.click();
  await soon(() => notebook.outputText(3)).toBe("looping");
  // A kernel in a loop answers nothing, so all that an edit may reach is marked.
  await notebook.edit(2, `${SHOW} `);
  await expectStates(notebook, "fresh fresh stale running stale");
  await notebook.page.getByRole("button", { name: "Stop updating" }).click();
  await soon(() => notebook.updateButton.innerText()).toBe("Update 2 cells");
  await expectStates(notebook, "fresh fresh fresh failed stale");
});

test("Update goes back for a variable that a cell below has changed in place", async () => {
  const notebook = await openAndRun(["const list = []", "list.push(1)", "list.length"]);
  await notebook.edit(1, "list.push(1, 2)");
  await notebook.update();
  await expectStates(notebook, "fresh fresh fresh");
  await expectValue(notebook, 2, 2);
});

test("reactive mode follows runs, moves and files, and leaves alone a cell that is being typed or has failed", async () => {
  const file = join(directory(), "price.txt");
  writeFileSync(file, "10");
  const price =
    '%%module\nfunction price() { return +require("node:fs").readFileSync("price.txt", "utf8"); }';
  const notebook = await openAndRun([price, PLUS, TWICE, SHOW, "1"]);
  const promptOf = (index: number) => notebook.cell(index).locator(".jp-InputPrompt").innerText();
  await notebook.page.getByRole("switch", { name: "Reactive" }).click();
  await notebook.page.getByRole("switch", { name: "Reactive", checked: true }).waitFor();

  await notebook.drag(2, 1);
  await expectValue(notebook, 3, 25);
  await notebook.edit(2, "%%mutate price as plus\nit + 6");
  await notebook.run(2);
  await expectValue(notebook, 3, 26);

  await notebook.type(4, " + 2");
  await expectStates(notebook, "fresh fresh fresh fresh edited");
  writeFileSync(file, "20");
  await expectValue(notebook, 3, 46);
  await notebook.page.keyboard.type(" + missing");
  await expectStates(notebook, "fresh fresh fresh fresh edited");
  await expectValue(notebook, 4, 1);

  await notebook.run(4);
  const failedAs = await promptOf(4);
  await notebook.run(await notebook.append("2 + 2"));
  await notebook.run(5);
  await expectStates(notebook, "fresh fresh fresh fresh failed fresh");
  expect(await promptOf(4)).toBe(failedAs);
});

test("a watch on a node that loops holds up no other cell, and is not counted for Update", async () => {
  const notebook = await openAndRun([PRICE, PLUS, "%watch price", "1 + 1"]);
  await notebook.edit(1, "%%mutate price as plus\n(() => { for (;;); })()");
  await notebook.select(1);
  await notebook.command("notebook:run-cell");
  await expectStates(notebook, "fresh fresh updating fresh");
  await soon(() => notebook.updateButton.innerText()).toBe("Updating a watch");
  await notebook.edit(3, "2 + 2");
  await notebook.select(3);
  await notebook.command("notebook:run-cell");
  await expectValue(notebook, 3, 4);
  await notebook.edit(1, PLUS);
  await notebook.page.keyboard.press("ControlOrMeta+Shift+Enter");
  await expectStates(notebook, "fresh fresh fresh fresh");
  await expectValue(notebook, 2, 15);
});

test("a notebook with another kernel is left alone, until it changes to cellflow", async () => {
  const notebook = await openAndRun([PRICE]);
  const change = (name: string) =>
    notebook.page.evaluate(
      `jupyterapp.shell.currentWidget.sessionContext.changeKernel({ name: "${name}" }).then(() => {})`,
    );
  await change("python3");
  await notebook.idle();
  const ours = notebook.page.locator(".jp-NotebookPanel [class*=cellflow]:not(.jp-OutputArea *)");
  await soon(() => ours.evaluateAll((all) => all.map(({ className }) => className))).toEqual([]);
  await change("cellflow");
  await expectStates(notebook, "unrun");
});
