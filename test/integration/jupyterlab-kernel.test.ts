import { afterAll, beforeAll, expect, test } from "vitest";
import { startJupyterLab, type JupyterLab, type LabNotebook } from "./jupyterlab.js";

let lab: JupyterLab;
let notebook: LabNotebook;
beforeAll(async () => {
  lab = await startJupyterLab();
  notebook = await lab.open(['const answer: number = 42, slot = display.slot();\nslot.text("waiting")']);
  await notebook.runAll();
});
afterAll(() => lab.stop());

test("a later cell updates an earlier cell's display", async () => {
  expect(await notebook.outputText(0)).toBe("waiting");
  expect(await notebook.run(await notebook.append('slot.markdown("**done**"); answer'))).toBe("42");
  await expect.poll(() => notebook.outputText(0), { timeout: 30_000 }).toBe("done");
});

test("a busy cell prints, the stop button interrupts it, and variables are kept", async () => {
  const cell = await notebook.append('console.log("spinning");\nwhile (true) {}');
  const running = notebook.run(cell);
  await notebook.outputs(cell).getByText("spinning").waitFor();
  await notebook.page.locator('[data-command="notebook:interrupt-kernel"]').first().click();
  expect(await running).toContain("KeyboardInterrupt");
  expect(await notebook.run(await notebook.append("answer + 1"))).toBe("43");
});

test("prompt() reads from the input box", async () => {
  const cell = await notebook.append('console.log(`Hello, ${prompt("Name?")}`)');
  const running = notebook.run(cell);
  await notebook.cell(cell).locator(".jp-Stdin-input").fill("Ada");
  await notebook.page.keyboard.press("Enter");
  expect(await running).toContain("Hello, Ada");
});

test("Tab completes a variable from an earlier cell", async () => {
  await notebook.run(await notebook.append("const answered = true"));
  const cell = await notebook.append("");
  await notebook.type(cell, "answ");
  await notebook.page.keyboard.press("Tab");
  await notebook.page.locator('.jp-Completer-item[data-value="answer"]').click();
  expect(await notebook.run(cell)).toBe("42");
  await notebook.screenshot("kernel-light");
});

test("deleting a module's cell retires its nodes", async () => {
  const cell = await notebook.append("%%cell_to_module doomed\nfunction doomed_node() { return 7; }");
  await notebook.run(cell);
  expect(await notebook.run(await notebook.append("doomed_node * 100"))).toContain("700");
  await notebook.delete(cell);
  expect(await notebook.run(cell)).toContain("ReferenceError");
  await notebook.setTheme("Dark");
  await notebook.screenshot("kernel-dark");
});
